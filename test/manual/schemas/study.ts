import { METRICS } from '../../../src/analysis/metrics/catalogue.js';
import { listSettings } from '../../../src/kernel/setting-list.js';
import { presets } from '../../../src/machine/presets.js';
import { machineSchema } from '../../../src/machine/schema.js';
import { CACHE_LEVELS } from '../../../src/prefetch/prefetcher.js';
import { about, either, format, keys, named, oneOrMore, ref, scalar, suggesting, value } from './parts.js';

const settings = ref('settings');

const simPoints = keys(
  {
    weights: about("By workload, or SimPoint's file of weights", either(scalar, named(scalar))),
    simpoints: value("SimPoint's file of intervals"),
    traces: value("The traces' names, with * for the interval"),
  },
  ['weights'],
);

const sweep = keys({
  grid: about(
    'The values of each key, as a list or a range such as 1..8; or several grids',
    oneOrMore(settings),
  ),
  sample: value('Draws so many combinations, or all'),
  seed: value('Seeds the sample'),
  budget: value('The most storage for each core, such as 8KiB'),
});

const shortened = {
  fastForward: value('Instructions of each core without timing, or roi'),
  warmup: value('Instructions of each core before measurement'),
  instructions: value('Measured instructions of each core'),
  cycles: value('Measured cycles, in place of instructions'),
  workloads: about(
    'As for compare; LABEL: WORKLOAD names one',
    oneOrMore(either(scalar, named(either(scalar, simPoints)))),
  ),
  set: about('Settings for every variant', settings),
  sweep: about('Makes variants from a grid', sweep),
};

const experiment = {
  ...shortened,
  variants: about('NAME: { KEY: VALUE }', named(settings)),
  machine: about('A preset or a machine file', suggesting(presets.map(({ name }) => name))),
  baseline: value('The variant that speedups are relative to'),
  alone: value("The variant under which a mix's members run alone, or false"),
  level: about('The cache that metrics without a level count', { enum: CACHE_LEVELS }),
  rankBy: about('The metric that orders the table', ref('metric')),
  columns: about('The metrics of the table', oneOrMore(ref('metric'))),
  seed: value('Seeds every run; 1 unless given'),
  quick: about(
    'What --quick changes',
    keys({ ...shortened, variants: about('Those to keep', oneOrMore(scalar)) }),
  ),
};

const claim = keys(
  {
    text: value('What the paper says'),
    paper: value("The paper's figure"),
    ratio: value('An expression whose neutral value is 1'),
    difference: value('An expression whose neutral value is 0'),
    amount: value('An expression with no neutral value'),
    holds: value('A condition'),
  },
  ['text'],
);

export const studyFileSchema = () => ({
  ...keys(
    {
      format,
      summary: value('One line about the study'),
      paper: keys({ author: scalar, title: scalar, year: scalar }, ['author', 'title', 'year']),
      claims: about("The paper's claims, to be judged", oneOrMore(claim)),
      sameWorkloads: about("Whether these are the paper's own workloads", { type: 'boolean' }),
      notes: about('For the report', oneOrMore(scalar)),
      experiments: about("By name; their keys replace the study's", named(keys(experiment))),
      ...experiment,
    },
    ['format'],
  ),
  definitions: {
    metric: suggesting(METRICS.map(({ name }) => name)),
    settings: {
      type: ['object', 'null'],
      properties: Object.fromEntries(
        listSettings(machineSchema).map(({ key, description }) => [key, { description }]),
      ),
    },
  },
});
