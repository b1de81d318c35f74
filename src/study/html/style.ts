// The hues are Okabe and Ito's, which stay apart under the common kinds of colour blindness.
export const STYLE = `
:root { color-scheme: light dark; --page: #fff; --ink: #1b1f24; --quiet: #59626d; --rule: #dde1e6; --tint: #f3f5f7;
  --blue: #0072b2; --red: #b84f00; }
@media (prefers-color-scheme: dark) {
  :root { --page: #14171b; --ink: #e6e9ed; --quiet: #a0a9b4; --rule: #343a42; --tint: #1e2329;
    --blue: #56b4e9; --red: #f08a3c; }
}
body { max-width: 1200px; margin: 0 auto; padding: 16px 24px 48px; background: var(--page); color: var(--ink);
  font: 15px/1.45 system-ui, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 26px; margin: 12px 0 6px; }
h2 { font-size: 21px; margin: 36px 0 8px; padding-top: 12px; border-top: 2px solid var(--rule); }
h3 { font-size: 17px; margin: 28px 0 4px; }
p, ul { margin: 6px 0; }
code { font: 12px ui-monospace, monospace; }
details { margin-top: 10px; }
summary { cursor: pointer; color: var(--quiet); }
.note { color: var(--quiet); font-size: 13px; font-weight: normal; }
.scrolls { overflow-x: auto; }
table { border-collapse: collapse; margin: 8px 0; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 10px; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: baseline; }
thead th { color: var(--quiet); font-size: 13px; vertical-align: bottom; }
tbody tr:hover { background: var(--tint); }
.number { text-align: right; }
td.number, .verdict { white-space: nowrap; }
.name { min-width: 9em; overflow-wrap: anywhere; }
.claim { width: 60%; }
.claim code { display: block; color: var(--quiet); overflow-wrap: anywhere; }
.verdict { font-weight: 600; }
.reproduced { color: var(--blue); }
.not-reproduced, .failures { color: var(--red); }
.figures { display: flex; flex-wrap: wrap; gap: 8px; align-items: flex-start; }
figure { margin: 0; padding: 8px; max-width: 100%; box-sizing: border-box; border-radius: 6px; break-inside: avoid; }
figure.mean { background: var(--tint); }
figcaption, figure p { width: 0; min-width: 100%; overflow-wrap: anywhere; }
figcaption { margin-bottom: 4px; font-size: 14px; font-weight: 600; }
.key { display: inline-block; margin-right: 16px; font-weight: normal; }
.key i { display: inline-block; width: 12px; height: 12px; margin-right: 5px; background: var(--fill); }
svg { display: block; max-width: 100%; font-size: 12px; font-variant-numeric: tabular-nums; overflow: visible; }
text { fill: var(--ink); dominant-baseline: central; }
rect { fill: var(--fill); }
.quiet { fill: var(--quiet); }
.middle { text-anchor: middle; }
.end { text-anchor: end; }
.haloed { stroke: var(--page); stroke-width: 3px; paint-order: stroke; }
.grid { stroke: var(--rule); }
.origin, .leader { stroke: var(--quiet); }
.leader { stroke-width: 0.6; }
.dot { fill: var(--blue); stroke: var(--page); }
.minor { fill: var(--quiet); opacity: 0.45; }
.better { --fill: var(--blue); }
.worse { --fill: var(--red); }
.timely { --fill: #0072b2; }
.late { --fill: #56b4e9; }
.useless { --fill: #d55e00; }
.dropped { --fill: #f0e442; }
.unresolved { --fill: #aaa; }
text[class*=' on-'] { fill: #000; font-size: 11px; pointer-events: none; }
svg text.on-timely { fill: #fff; }
`;
