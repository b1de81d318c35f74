import { expect, it } from 'vitest';
import { describeWith } from '../support/requirements.js';
import { firstDifference, floatProgram, mixedProgram, type RandomProgram } from './random-programs.js';
import { buildAndEmulate, runProgram, runToSystemCall, supplyToSystemCall } from './support.js';

function expectSameOutput(program: RandomProgram, drivers: (typeof runToSystemCall)[]) {
  const { image, expected } = buildAndEmulate(program.assembly);
  expect(expected.length).toBeGreaterThan(8192);
  for (const driver of drivers) {
    expect(firstDifference(program, runProgram(image, driver).output, expected), driver.name).toBeUndefined();
  }
}

describeWith(['cross-compiler', 'qemu'], 'the hart against QEMU', () => {
  it.each([1, 2])(
    'agrees on random instructions, functionally and through the store buffer (seed %i)',
    (seed) => {
      expectSameOutput(mixedProgram(seed, 5000), [runToSystemCall, supplyToSystemCall]);
    },
  );

  it.each(['s', 'd'])('agrees on the results and flags of every .%s instruction', (format) => {
    expectSameOutput(floatProgram(1, format, 4000), [runToSystemCall]);
  });
});
