import { InputError } from '../kernel/errors.js';
import { LIMITS } from './program-limits.js';
import { dataBytes, SCENARIO_FORMAT, threadCount } from './program-values.js';
import type { Datum, Expectation, Location, ScenarioProgram, Variable } from './program.js';
import { checkRoutines, ensure } from './validate-code.js';

/** Refuses a program that breaks a rule of scenario.proto or a limit. Its messages must all be present. */
export function checkProgram(program: ScenarioProgram): void {
  if (program.format !== SCENARIO_FORMAT) {
    throw new InputError(
      `it has format ${program.format}, and this Fetchline reads format ${SCENARIO_FORMAT}`,
    );
  }
  const checkLocation = ({ file }: Location): void =>
    ensure(file < program.files.length, 'a location names no file');
  const { variables, routines, groups, expectations } = program;
  for (const item of [...variables, ...routines, ...groups, ...expectations]) checkLocation(item.location);
  checkVariables(program);
  checkRoutines(program, checkLocation);
  ensure(groups.length > 0, 'there are no threads');
  ensure(threadCount(program) <= LIMITS.threads, `there are more than ${LIMITS.threads} threads`);
  for (const { name, count, routine, cores } of groups) {
    ensure(count > 0, `the group "${name}" is empty`);
    ensure(routines[routine]?.parameters === 0, `the group "${name}" has no routine without parameters`);
    ensure(cores.length === 0 || cores.length === count, `the group "${name}" pins only some of its threads`);
    ensure(
      cores.every((core) => core < LIMITS.threads),
      `the group "${name}" is pinned to an impossible core`,
    );
  }
  for (const expectation of expectations) checkExpectation(expectation, variables);
}

function checkVariables(program: ScenarioProgram): void {
  const { variables } = program;
  ensure(variables.length <= LIMITS.variables, `there are more than ${LIMITS.variables} variables`);
  ensure(dataBytes(program) <= LIMITS.dataBytes, `the variables take more than ${LIMITS.dataBytes} bytes`);
  const checkDatum = ({ variable }: Datum): void =>
    ensure(variable === undefined || variable < variables.length, 'an initial value names no variable');
  let [end, listed, initialised] = [0, 0, 0];
  for (const { name, offset, count, stride, fields, initial } of variables) {
    ensure(offset >= end, `"${name}" overlaps the variable before it`);
    ensure(count > 0 && fields.length > 0, `"${name}" is empty`);
    ensure(fields.length <= LIMITS.fields, `"${name}" has more than ${LIMITS.fields} fields`);
    end = offset + count * stride;
    for (const { offset: start, bytes } of fields) {
      ensure([1, 2, 4, 8].includes(bytes) && start + bytes <= stride, `a field of "${name}" has a bad size`);
      ensure((offset + start) % bytes === 0 && stride % bytes === 0, `a field of "${name}" is not aligned`);
    }
    for (const initializer of initial) {
      ensure(initializer.field < fields.length, `an initial value of "${name}" names no field`);
      initialised += count;
      if (initializer.kind === 'series') checkDatum(initializer.series.start);
      if (initializer.kind !== 'list') continue;
      ensure(initializer.list.values.length <= count, `"${name}" has more initial values than elements`);
      initializer.list.values.forEach(checkDatum);
      listed += initializer.list.values.length;
    }
  }
  ensure(listed <= LIMITS.listedValues, `more than ${LIMITS.listedValues} initial values are listed`);
  ensure(
    initialised <= LIMITS.initialisedValues,
    `there are more than ${LIMITS.initialisedValues} initial values`,
  );
}

function checkExpectation(expectation: Expectation, variables: Variable[]): void {
  const { min, max } = expectation.kind === 'memory' ? expectation.memory : expectation.statistic;
  ensure(
    (min ?? max) !== undefined && !Number.isNaN(min) && !Number.isNaN(max),
    'an expectation has no bound',
  );
  if (expectation.kind !== 'memory') return;
  const { variable, field, first, count } = expectation.memory;
  ensure(
    variable < variables.length && field < variables[variable].fields.length,
    'an expectation names no field',
  );
  ensure(count > 0 && first + count <= variables[variable].count, 'an expectation lies outside its variable');
}
