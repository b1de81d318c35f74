import { InputError } from '../../kernel/errors.js';
import { nearest } from '../../kernel/suggest.js';

const MAX_LISTED = 40;
const MAX_QUOTED = 80;

/** Names the choices; those that differ only in a number are shown once, as in `coreN.l1d`, if there are many. */
export function unknownChoice(what: string, given: string, choices: readonly string[]): InputError {
  const general = choices.length > MAX_LISTED ? choices.map(withoutNumbers) : choices;
  const distinct = [...new Set(general)];
  const likely = nearest(given.slice(0, MAX_QUOTED), choices);
  const listed = distinct.slice(0, MAX_LISTED).join(', ') + (distinct.length > MAX_LISTED ? ', ...' : '');
  const hint = likely === undefined ? '' : ` (did you mean ${likely}?)`;
  const fix = choices.length === 0 ? 'this run has none' : `choose from ${listed}`;
  return new InputError(`there is no ${what} ${quoted(given)}${hint}; ${fix}`);
}

/** The choice that `given` names, whatever its letter case. */
export function choose(what: string, given: string, choices: readonly string[]): string {
  const wanted = given.trim().toLowerCase();
  const choice = choices.find((each) => each.toLowerCase() === wanted);
  if (choice === undefined) throw unknownChoice(what, given, choices);
  return choice;
}

export function quoted(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}...` : text);
}

function withoutNumbers(name: string): string {
  return name.replace(/(?<=[a-z]{3})\d+(?=\.|$)/gi, 'N');
}
