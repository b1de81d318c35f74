// Shorthand for writing scenario programs directly, without the builder.
import type * as P from '../../../src/scenario/program.js';

export type Operand = P.Expression | number | bigint;

export const at = (line: number, file = 0): P.Location => ({ file, line });
export const expression = (operand: Operand): P.Expression =>
  typeof operand === 'object' ? operand : { kind: 'constant', constant: BigInt.asIntN(64, BigInt(operand)) };
export const local = (index: number): P.Expression => ({ kind: 'local', local: index });
export const address = (variable: number): P.Expression => ({ kind: 'address', address: variable });
export const thread = (fact: P.ThreadFact = 'index'): P.Expression => ({ kind: 'thread', thread: fact });
export const op = (operator: P.Operator, left: Operand, right: Operand): P.Expression => ({
  kind: 'binary',
  binary: { operator, left: expression(left), right: expression(right) },
});
export const element = (variable: number, index: Operand, stride = 8) =>
  op('add', address(variable), op('mul', index, stride));
export const access = (
  where: P.Expression,
  bytes = 8,
  signed = true,
  order: P.Order = 'relaxed',
): P.Access => ({
  address: where,
  bytes,
  signed,
  order,
});

type Payload<Kind extends P.Statement['kind']> = (Extract<P.Statement, { kind: Kind }> &
  Record<Kind, unknown>)[Kind];

export function statement<Kind extends P.Statement['kind']>(
  kind: Kind,
  payload: Payload<Kind>,
  location = at(1),
) {
  return { kind, [kind]: payload, location } as unknown as P.Statement;
}

export const assign = (target: number, value: Operand) =>
  statement('assign', { target, value: expression(value) });
export const load = (target: number, where: P.Expression) =>
  statement('load', { target, access: access(where) });
export const store = (where: P.Expression, value: Operand) =>
  statement('store', { access: access(where), value: expression(value) });
export const add = (target: number, where: P.Expression, value: Operand) =>
  statement('atomic', { target, access: access(where), operator: 'amoadd', value: expression(value) });
export const when = (condition: P.Expression, whenTrue: P.Statement[], whenFalse: P.Statement[] = []) =>
  statement('branch', { condition, whenTrue, whenFalse });
export const breakIf = (condition: P.Expression) => when(condition, [statement('jump', 'break')]);
export const loop = (body: P.Statement[], step: P.Statement[] = []) => statement('loop', { body, step });
export const repeat = (counter: number, times: Operand, body: P.Statement[]) => [
  assign(counter, 0),
  loop([breakIf(op('ge', local(counter), times)), ...body], [assign(counter, op('add', local(counter), 1))]),
];

export function words(
  name: string,
  offset: number,
  count: number,
  initial: P.Initializer[] = [],
): P.Variable {
  const fields = [{ name: '', offset: 0, bytes: 8, signed: true }];
  return { name, location: at(1), offset, count, stride: 8, fields, initial };
}

export function routine(name: string, locals: number, body: P.Statement[], parameters = 0): P.Routine {
  return { name, location: at(1), parameters, locals, body };
}

export function group(name: string, count: number, body: number, cores: number[] = []): P.ThreadGroup {
  return { name, location: at(2), count, routine: body, cores };
}

/** Unless told otherwise, one thread runs the last routine, and there are 512 words named `data`. */
export function programOf(routines: P.Routine[], rest: Partial<P.ScenarioProgram> = {}): P.ScenarioProgram {
  return {
    format: 1,
    name: 'test',
    parameters: {},
    files: ['test.ts'],
    variables: [words('data', 0, 512)],
    routines,
    groups: [group('main', 1, routines.length - 1)],
    phases: [],
    expectations: [],
    seed: 0n,
    explicitRegion: false,
    ...rest,
  };
}
