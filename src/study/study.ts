import { InputError } from '../kernel/errors.js';
import { findByName, fold } from '../machine/loading/tree.js';
import { Evaluator, MissingFigure } from './claims/evaluator.js';
import { operandsOf, referencesIn, type Reference } from './claims/expression.js';
import { judge, type Claim } from './claims/verdict.js';
import { COMPARISON_FORMAT, type Comparison, type StudyResult } from './comparison.js';
import {
  NO_PREFETCHING,
  withLengths,
  type Experiment,
  type Lengths,
  type WorkloadChoice,
  type Written,
} from './experiment.js';
import { isMix } from './workload-list.js';

export interface Study {
  name: string;
  summary: string;
  paper: StudyResult['paper'];
  /** The paper gives its workloads in full, and the study runs those. */
  sameWorkloads: boolean;
  notes: string[];
  /** `quick` is null where the file gives no quick form. */
  experiments: { full: Experiment; quick: Experiment | null }[];
  claims: Claim[];
}

/** What the user asks for beyond the file. */
export interface StudyChanges
  extends Lengths, Pick<Experiment, 'seed' | 'cloudsuite' | 'files' | 'environment'> {
  quick: boolean;
  /** The names of the experiments to run; all if empty. */
  only: string[];
  workloads: WorkloadChoice[];
  settings: Written[];
  /** Added to each experiment. */
  variants: Experiment['variants'];
}

/** `VARIANT` is of the first experiment, and `EXPERIMENT/VARIANT` of another. */
export function locateVariant<Named extends { name: string }>(
  experiments: Named[],
  text: string,
): { experiment: Named; variant: string } {
  const [head, ...rest] = text.split('/');
  const named = rest.length > 0 ? findByName(experiments, head) : undefined;
  return { experiment: named ?? experiments[0], variant: named ? rest.join('/').trim() : text };
}

export function referencesOf(claim: Claim): Reference[] {
  return (claim.kind === 'holds' ? operandsOf(claim.condition) : [claim.expression]).flatMap(referencesIn);
}

export function chooseExperiments(study: Study, changes: StudyChanges): Experiment[] {
  const all = study.experiments.map(({ full, quick }) => {
    if (!changes.quick) return full;
    if (quick === null)
      throw new InputError(`${study.name} has no quick form; add "quick:" or leave out --quick`);
    return quick;
  });
  const wanted = changes.only.map((name) => {
    const experiment = findByName(all, name);
    if (experiment !== undefined) return experiment;
    const names = all.map((each) => each.name).join(', ');
    throw new InputError(`${study.name} has no experiment "${name}"; use one of ${names}`);
  });
  const unprefetched = study.claims
    .flatMap(referencesOf)
    .map(({ variant }) => locateVariant(all, variant))
    .filter(({ variant }) => fold(variant) === NO_PREFETCHING)
    .map(({ experiment }) => experiment.name);
  const chosen = all.filter((experiment) => wanted.length === 0 || wanted.includes(experiment));
  return withWorkloads(chosen, changes.workloads).map((experiment) => ({
    ...withLengths(experiment, changes),
    settings: [...experiment.settings, ...changes.settings],
    variants: [...experiment.variants, ...changes.variants],
    showsNone: unprefetched.includes(experiment.name),
    seed: changes.seed ?? experiment.seed,
    cloudsuite: changes.cloudsuite,
    files: changes.files,
    environment: changes.environment,
  }));
}

/** The user's mixes go to the experiments on mixes, and lone workloads to the others. One left with none is dropped. */
function withWorkloads(experiments: Experiment[], own: WorkloadChoice[]): Experiment[] {
  if (own.length === 0) return experiments;
  const suits = (experiment: Experiment, choice: WorkloadChoice): boolean =>
    experiment.workloads.some((usual) => isMix(usual) === isMix(choice));
  const homeless = own.filter((choice) => !experiments.some((experiment) => suits(experiment, choice)));
  return experiments
    .map((experiment) => ({
      ...experiment,
      workloads: own.filter((choice) => homeless.includes(choice) || suits(experiment, choice)),
    }))
    .filter(({ workloads }) => workloads.length > 0);
}

export function concludeStudy(study: Study, changes: StudyChanges, comparisons: Comparison[]): StudyResult {
  const declared = study.experiments.map(({ full }) => full);
  const comparisonOf = (text: string): Comparison | undefined =>
    comparisons.find(({ name }) => name === locateVariant(declared, text).experiment.name);
  const evaluator = new Evaluator((text) => {
    const { variant } = locateVariant(declared, text);
    const comparison = comparisonOf(text);
    const found = findByName(comparison?.variants ?? [], variant);
    if (comparison === undefined || found === undefined) throw new MissingFigure(`${text} was not run`);
    return comparison.points.filter((point) => point.variant === found.name);
  });
  const claims = study.claims.filter((claim) =>
    referencesOf(claim).every(({ variant }) => comparisonOf(variant)),
  );
  const { quick, workloads, settings, fastForward, warmup, instructions, cycles, seed } = changes;
  const altered =
    workloads.length + settings.length + changes.only.length > 0 ||
    [fastForward, warmup, instructions, cycles, seed].some((value) => value !== undefined);
  const leftOut = study.claims.length - claims.length;
  const caveat =
    workloads.length > 0
      ? "The workloads are your own; the paper's figures are for the paper's."
      : `The workloads ${study.sameWorkloads ? 'are' : 'differ from'} the paper's, and the machine is a model of the paper's.`;
  const findings = claims.length > 0 ? 'verdicts' : 'figures';
  const notes = [
    ...(study.paper ? [caveat] : []),
    ...study.notes,
    ...(quick
      ? [`This is the quick form: it shows that the study runs, and its ${findings} mean little.`]
      : []),
    ...(leftOut > 0 ? [`Claims left out, as their experiments were not run: ${leftOut}.`] : []),
  ];
  return {
    format: COMPARISON_FORMAT,
    study: study.name,
    summary: study.summary,
    paper: study.paper,
    quick,
    altered,
    notes,
    claims: claims.map((claim) => judge(claim, evaluator)),
    experiments: comparisons,
  };
}
