// Mistakes that would not fail, but quietly give wrong figures. They are found while Babel compiles a plug-in.
import { nearest } from '../../kernel/suggest.js';
import { HOOKS } from '../../prefetch/plugin-definition.js';
import { unknownName } from '../../scenario/builder/checks.js';
import { LocatedError, type SourceLine } from '../../scenario/builder/location.js';

interface Node {
  type: string;
  name?: string;
  async?: boolean;
  key?: Node;
  value?: Node | null;
  object?: Node;
  property?: Node;
  loc?: { start: { line: number } };
}

type Visitor = (path: { node: Node; parent: Node }) => void;

const UNREPEATABLE = ['Math.random', 'Date.now', 'performance.now'];

export class PluginLint {
  /** The file that is being compiled. */
  file = '';
  private readonly members: { name: string; where: SourceLine }[] = [];
  private readonly used = new Set<string>();
  private readonly problems: LocatedError[] = [];

  readonly visitor: Record<string, Visitor> = {
    'ObjectMethod|ClassMethod|ObjectProperty|ClassProperty': ({ node, parent }) => {
      const name = node.key?.name ?? '';
      const isFunction = /Method|Function/.test((node.value ?? node).type);
      if (parent.type === 'ObjectPattern') this.used.add(name);
      else if (isFunction || /^on[A-Z]/.test(name)) this.members.push({ name, where: this.lineOf(node) });
      if ((node.value ?? node).async && HOOKS.includes(name)) this.refuse(node, `${name} cannot be async.`);
    },
    'MemberExpression|OptionalMemberExpression': ({ node }) => {
      const name = node.property?.name ?? '';
      this.used.add(name);
      const dotted = `${node.object?.name}.${name}`;
      if (UNREPEATABLE.includes(dotted))
        this.refuse(node, `${dotted} would make runs unrepeatable; use host.random or host.cycle.`);
    },
  };

  /** A method that looks like a hook, but is none, may be a helper: then the plug-in calls it itself. */
  check(): void {
    if (this.problems.length > 0) throw this.problems[0];
    for (const { name, where } of this.members) {
      if (HOOKS.includes(name) || this.used.has(name)) continue;
      if (/^on[A-Z_]/.test(name) || nearest(name, HOOKS) !== undefined)
        throw new LocatedError(where, unknownName('hook', name, HOOKS).message);
    }
  }

  private refuse(node: Node, problem: string): void {
    this.problems.push(new LocatedError(this.lineOf(node), problem));
  }

  private lineOf({ loc }: Node): SourceLine {
    return { file: this.file, line: loc?.start.line ?? 1 };
  }
}
