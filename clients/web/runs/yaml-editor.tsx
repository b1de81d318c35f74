import type { VNode } from 'preact';
import { download } from '../core/export.js';
import { YAML_NAME } from './launch.js';

interface EditorProps {
  text: string;
  /** The daemon's, which may start with the file's name and a line. */
  error?: string;
  onChange(text: string): void;
}

export function faultOf(error = ''): { line: number; message: string } | null {
  const [, line, message] = /^scenario\.yaml:(\d+)(?::\d+)?: (.*)$/s.exec(error) ?? [];
  return line === undefined ? null : { line: Number(line), message };
}

/** A transparent text area lies over the numbered lines, one of which may show an error. */
export function YamlEditor({ text, error, onChange }: EditorProps): VNode {
  const lines = text.split('\n');
  const fault = faultOf(error);
  const faultAt = Math.min(fault?.line ?? 0, lines.length) - 1;
  return (
    <>
      <div class="editor">
        <div class="sheet">
          <ol aria-hidden="true">
            {lines.map((line, at) => (
              <li class={at === faultAt ? 'fault' : ''}>
                <span>{line || ' '}</span>
                {at === faultAt && <em>← {fault?.message.split('\n')[0]}</em>}
              </li>
            ))}
          </ol>
          <textarea
            aria-label="Scenario in YAML"
            aria-invalid={fault !== null}
            wrap="off"
            spellcheck={false}
            value={text}
            onInput={(event) => onChange(event.currentTarget.value)}
          />
        </div>
      </div>
      <p class="note">
        A scenario or a load for a memory tree, checked as you type.{' '}
        <button type="button" class="small" onClick={() => download('scenario', 'yaml', text)}>
          Save as {YAML_NAME}
        </button>
      </p>
    </>
  );
}
