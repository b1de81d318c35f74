/** Text that is HTML already. Any plain string is escaped, so a user's names cannot become elements. */
export class Markup {
  constructor(readonly html: string) {}
}

export type Content = Markup | string | null | readonly Content[];
type Attributes = Record<string, string | number>;

export function element(tag: string, attributes: Attributes = {}, ...children: Content[]): Markup {
  const pairs = Object.entries(attributes).map(
    ([name, value]) => ` ${name}="${typeof value === 'number' ? Number(value.toFixed(1)) : escaped(value)}"`,
  );
  return new Markup(`<${tag}${pairs.join('')}>${htmlOf(children)}</${tag}>`);
}

export function htmlOf(content: Content): string {
  if (content === null) return '';
  if (typeof content === 'string') return escaped(content);
  return content instanceof Markup ? content.html : content.map(htmlOf).join('');
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
