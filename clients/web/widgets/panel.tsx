import type { ComponentChildren, VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { type Cell, toCsv } from '../core/csv.js';
import { download, downloadImage } from '../core/export.js';

interface PanelProps {
  title: string;
  /** How to read it. */
  note?: ComponentChildren;
  /** Rows for the CSV file, headings first. */
  csv?(): Cell[][];
  hasImage?: boolean;
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ title, note, csv, hasImage, tools, children }: PanelProps): VNode {
  const panel = useRef<HTMLElement>(null);
  return (
    <section class="panel" aria-label={title} ref={panel}>
      <header>
        <h2>{title}</h2>
        {tools}
        {csv && (
          <button class="small" title="Save as CSV" onClick={() => download(title, 'csv', toCsv(csv()))}>
            CSV
          </button>
        )}
        {hasImage && (
          <button
            class="small"
            title="Save as an image"
            onClick={() => panel.current && downloadImage(title, panel.current)}
          >
            Image
          </button>
        )}
      </header>
      {note && <p class="note">{note}</p>}
      {children}
    </section>
  );
}

export interface KeyEntry {
  label: string;
  colour: string;
  meaning?: string;
}

/** An exported image takes its key from the `data-` attributes. */
export function Key({ entries }: { entries: KeyEntry[] }): VNode {
  return (
    <ul class="key">
      {entries.map(({ label, colour, meaning }) => (
        <li title={meaning} data-key={label} data-colour={colour}>
          <i style={{ background: colour }} />
          {label}
        </li>
      ))}
    </ul>
  );
}
