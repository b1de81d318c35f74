// JavaScript takes every object as true, so `if (flag.load())` would quietly build the wrong program.
// This Babel plug-in passes whatever a script tests or compares through a check that run-time values fail.
import { REFUSE_TEST } from './builder/value.js';

interface Node {
  type: string;
  operator?: string;
  test?: Node | null;
  argument?: Node;
  left?: Node;
  right?: Node;
}

interface Babel {
  types: { callExpression(callee: Node, values: Node[]): Node };
  template: { expression: { ast(source: string): Node } };
}

type Visitor = (path: { node: Node }) => void;

const EQUALITIES = ['==', '!=', '===', '!=='];
const TESTERS = [
  'IfStatement',
  'WhileStatement',
  'DoWhileStatement',
  'ForStatement',
  'ConditionalExpression',
];

export function guardPlugin({ types, template }: Babel): { visitor: Record<string, Visitor> } {
  const guarded = new WeakSet<Node>();
  const guard = (
    node: Node,
    key: 'test' | 'argument' | 'left' | 'right',
    comparedWithNumber = false,
  ): void => {
    const operand = node[key];
    if (!operand || guarded.has(operand)) return;
    // `in` first, as records and modules refuse names that they do not have.
    const check = `(v) => (v instanceof Object && '${REFUSE_TEST}' in v && v.${REFUSE_TEST}(${comparedWithNumber}), v)`;
    const callee = template.expression.ast(check);
    markAll(callee, guarded);
    guarded.add((node[key] = types.callExpression(callee, [operand])));
  };
  return {
    visitor: {
      [TESTERS.join('|')]: ({ node }) => guard(node, 'test'),
      UnaryExpression({ node }) {
        if (node.operator === '!') guard(node, 'argument');
      },
      LogicalExpression({ node }) {
        if (node.operator !== '??') guard(node, 'left');
      },
      BinaryExpression({ node }) {
        if (!EQUALITIES.includes(node.operator ?? '') || isAbsence(node.left) || isAbsence(node.right))
          return;
        guard(node, 'left', node.right?.type === 'NumericLiteral');
        guard(node, 'right', node.left?.type === 'NumericLiteral');
      },
    },
  };
}

const isAbsence = (node?: Node & { name?: string }): boolean =>
  node?.type === 'NullLiteral' || node?.name === 'undefined';

/** So that the check's own tests are not checked in turn. */
function markAll(item: unknown, nodes: WeakSet<object>): void {
  if (typeof item !== 'object' || item === null || nodes.has(item)) return;
  nodes.add(item);
  for (const part of Object.values(item)) markAll(part, nodes);
}
