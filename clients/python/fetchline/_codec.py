"""Between the protocol's dataclasses and its frames. Only this module touches protobuf."""
from collections.abc import Mapping, Sequence
from dataclasses import fields
from importlib.resources import files
from keyword import iskeyword
from typing import Any, cast

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory, text_format
from google.protobuf.message import DecodeError, Message as WireMessage

from . import messages
from ._errors import FetchlineError, invalid
from ._message import Message

_PACKAGE = "fetchline.v1."

# A pool of our own, so that code which protoc made from the same files can be loaded beside it.
_pool: Any = descriptor_pool.DescriptorPool()
_descriptor = files("fetchline").joinpath("protocol.txtpb").read_text("utf-8")
_pool.AddSerializedFile(text_format.Parse(_descriptor, descriptor_pb2.FileDescriptorProto()).SerializeToString())


def _wire_class(name: str) -> Any:
    factory: Any = message_factory
    # GetMessageClass came with protobuf 4.22, and GetPrototype went with 6.
    make = getattr(factory, "GetMessageClass", None) or factory.MessageFactory(_pool).GetPrototype
    return make(_pool.FindMessageTypeByName(_PACKAGE + name))


_Request = _wire_class("Request")
_ServerMessage = _wire_class("ServerMessage")


def encode(request: messages.Request) -> bytes:
    try:
        return bytes(_Request(**_plain(request)).SerializeToString())
    except (TypeError, ValueError) as error:
        raise invalid(f"an argument has a wrong type or is out of range: {error}") from None


def decode(frame: bytes) -> messages.ServerMessage:
    try:
        return cast(messages.ServerMessage, _dataclass(_ServerMessage.FromString(frame)))
    except DecodeError:
        raise FetchlineError("UNAVAILABLE", "the server does not speak the Fetchline protocol") from None


def _plain(message: Message) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for field in fields(message):
        value = getattr(message, field.name)
        if isinstance(value, Message):
            value = _plain(value)
        elif isinstance(value, str) and field.default == ():
            # protobuf would take it for a list of letters.
            value = [value]
        elif isinstance(value, Sequence) and not isinstance(value, (str, bytes)):
            value = [_plain(item) if isinstance(item, Message) else item for item in value]
        if value is not None:
            plain[field.name.removesuffix("_")] = value
    return plain


def _dataclass(wire: Any) -> Message:
    kind: type[Message] = getattr(messages, wire.DESCRIPTOR.full_name.removeprefix(_PACKAGE).replace(".", ""))
    return kind(**{
        field.name + ("_" if iskeyword(field.name) else ""): _value(field, value)
        for field, value in wire.ListFields()
    })


def _value(field: Any, value: Any) -> Any:
    if isinstance(value, WireMessage):
        return _dataclass(value)
    if isinstance(value, Mapping):
        # protobuf keeps no order in a map, and columns should not move about.
        return dict(sorted(value.items()))
    if not isinstance(value, (str, bytes, int, float)):
        return tuple(_value(field, item) for item in value)
    if field.enum_type is None:
        return value
    known = field.enum_type.values_by_number
    return known[value if value in known else 0].name
