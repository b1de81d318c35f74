import type { Command } from 'commander';

/** What `--help` ends with, by command. `$id` stands for what `run --detach` printed. */
const EXAMPLES: Record<string, string[]> = {
  fetchline: [
    'demo',
    'list workloads',
    'run lock-contention --param lock=ticket --param threads=16',
    'help run',
  ],
  run: [
    'run jacobi --param threads=8 --set cores=8',
    'run my-lock.ts --seeds 20 --check',
    'run ./lu --file inputs --output-dir out -- -p4',
    'run mcf.xz --machine champsim -w 10M -i 50M --set l2.prefetcher=best-offset',
    'run jacobi --cycles 200k --save half.snapshot',
    'run jacobi --daemon local --detach --paused',
  ],
  compare: [
    'compare lbm.xz mcf.xz --vary l2.prefetcher=all --warmup 1M --instructions 5M',
    'compare triad+bfs --vary l2.prefetcher=stride,stride+next-line --fast-forward roi --instructions 1M',
    'compare jacobi:size=256 --vary l2.size=128KiB,1MiB --vary llc.inclusive=false,true',
    'compare "./lu -- -p4 -n128" "./water < water.in" --file random.in --vary l1d.prefetcher=stride,sms',
  ],
  study: [
    'study best-offset --html report.html',
    'study best-offset lbm.xz mcf.xz --warmup 10M --instructions 50M',
    'study l2-budget --redis redis://head-node:6379',
    'study sweep.yaml --shard 3/16',
    'study sweep.yaml --merge shards',
  ],
  worker: [
    'worker --redis redis://head-node:6379',
    'worker --redis redis://head-node:6379 --jobs 16 --plugin mine.ts --idle 600',
  ],
  bounds: [
    'bounds --machine bluetree --set cores=16 --set interconnect.alpha=3 --analysis garside',
    'bounds --machine bluetree --set interconnect.rootQueue=10 --outstanding 2,1,1,3,3,1,1,1',
    'bounds --machine bluetree --outstanding unlimited --stress 7 --save-load worst.yaml',
    'bounds --machine bluetree --deadlines 2000,300,none,900,600,none,450,1200',
  ],
  list: ['list workloads', 'list prefetchers --plugin mine.ts', 'list machines --json'],
  wcet: [
    'wcet ./jfdctint --set cores=1 --set memory.latency=50',
    'wcet --blocks 1,2,5,10 --access 850 --prefetch-gap 4000',
  ],
  serve: ['serve', 'serve --port 0 --data-dir runs --concurrency 4 --keep-days 30'],
  runs: ['runs --last 10', 'runs --json'],
  attach: ['attach $id', "attach $id --format jsonl --stats 'core*.l1d.misses' --interval 1s"],
  result: ['result $id', 'result $id --no-wait --json result.json'],
  pause: ['pause $id', 'pause $id --save half.snapshot'],
  step: ['step $id --cycles 100k', 'step $id --instructions 100 --core 1', 'step $id --events 1 --kind GetM'],
  resume: ['resume $id', 'resume $id --wait'],
  cancel: ['cancel $id'],
  delete: ['delete $id', 'delete $id --force'],
  pace: ['pace $id 2k', 'pace $id full'],
  break: ['break $id --cycle 100k', "break $id --stat 'llc.misses>=1000'", 'break $id --clear all'],
  inspect: ['inspect $id', 'inspect $id core0.l1d --set 3'],
  follow: ['follow $id', 'follow $id --core 1 --max-cycles 10k'],
  events: ['events $id --kind GetM --count 5'],
  view: ['view $id machine', 'view $id profiles'],
  series: ["series $id --sum 'core*.l1d.misses' --points 20"],
  change: ['change $id l2.prefetcher=stride l2.prefetcher.degree=4'],
  fork: ['fork $id --at 0', 'fork $id --vary l1d.prefetcher=none,next-line,stride --watch --every 50k'],
  rewind: ['rewind $id 60k', 'rewind $id 0 --drop-changes'],
  journal: ['journal $id'],
  demo: ['demo'],
};

export function addExamples(command: Command): void {
  const lines = (EXAMPLES[command.name()] ?? []).map((example) => `  fetchline ${example}`);
  if (lines.length === 0) return;
  const note = lines.some((line) => line.includes('$id')) ? ', where $id is what `run --detach` printed' : '';
  command.addHelpText('after', [`\nExamples${note}:`, ...lines].join('\n'));
}
