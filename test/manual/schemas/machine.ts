import { describeSetting, listSettings } from '../../../src/kernel/setting-list.js';
import { fitting, namesOf, slotsOf } from '../../../src/machine/loading/slots.js';
import { presets } from '../../../src/machine/presets.js';
import { machineSchema } from '../../../src/machine/schema.js';
import { Catalogue } from '../../../src/prefetch/catalogue.js';
import { about, either, format, keys, listOf, nothing, oneOrMore, ref, suggesting } from './parts.js';

const WITH_UNIT = { type: 'string', pattern: '^-?[0-9]' };

function valueSchema(type) {
  switch (type.kind) {
    case 'number':
      return either(
        { type: type.integer ? 'integer' : 'number', minimum: type.min, maximum: type.max },
        WITH_UNIT,
      );
    case 'flag':
      return { type: 'boolean' };
    case 'choice':
      return { enum: type.names };
    case 'list':
      return either(oneOrMore(valueSchema(type.element)), { type: 'string', pattern: ',|^none$' });
    case 'either':
      return either(...type.options.map(valueSchema));
    default:
      return {};
  }
}

function settingSchema(setting) {
  const { description, allowed } = describeSetting(setting);
  return about(`${description.replace(/\.$/, '')} (${allowed})`, {
    default: setting.default,
    ...valueSchema(setting.type),
  });
}

/** Names and parameters stay open, since a plug-in brings its own. Those of built-in mechanisms are checked. */
function slotSchema(slot) {
  const names = suggesting(['none', ...namesOf(fitting(slot))]);
  const cases = fitting(slot).map(({ name }) => ({
    if: { properties: { name: { const: name } }, required: ['name'] },
    then: ref(`mechanism.${name}`),
  }));
  const withParameters = {
    type: 'object',
    properties: { name: names },
    ...(cases.length > 0 && { allOf: cases }),
  };
  const pick = either(names, withParameters);
  return either(pick, listOf(pick));
}

function mechanismSchema({ parameters, summary }) {
  const properties = Object.fromEntries(
    listSettings(parameters).map((setting) => [setting.key, settingSchema(setting)]),
  );
  return about(summary, { properties });
}

export function machineFileSchema() {
  const slots = slotsOf(new Catalogue());
  const settings = listSettings(machineSchema);
  const pathsTo = (key) => key.split('.').map((_, end, parts) => parts.slice(0, end + 1).join('.'));
  const paths = [...new Set(settings.flatMap(({ key }) => pathsTo(key)))];

  /** All that lies below a section may be written in it, with dots. */
  function section(prefix) {
    const below = (all) =>
      all.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length));
    const slotKeys = below([...slots.keys()])
      .join('|')
      .replaceAll('.', '\\.');
    return {
      ...keys(Object.fromEntries(below(paths).map((name) => [name, ref(prefix + name)]))),
      ...(slotKeys !== '' && { patternProperties: { [`^(${slotKeys})\\.`]: {} } }),
    };
  }

  function definition(path) {
    const setting = settings.find(({ key }) => key === path);
    if (setting === undefined) return either(section(`${path}.`), nothing);
    return slots.has(path) ? about(setting.description, slotSchema(slots.get(path))) : settingSchema(setting);
  }

  const top = section('');
  const preset = about('What is not given here comes from this preset', { enum: namesOf(presets) });
  return {
    ...top,
    properties: { format, preset, ...top.properties },
    definitions: Object.fromEntries([
      ...paths.map((path) => [path, definition(path)]),
      ...[...slots.values()]
        .flatMap(fitting)
        .map((each) => [`mechanism.${each.name}`, mechanismSchema(each)]),
    ]),
  };
}
