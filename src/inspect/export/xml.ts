export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | number>>;
  readonly content: string | readonly XmlElement[];
}

/** What XML 1.0 cannot hold, even as a reference, and the other control characters. */
const FORBIDDEN = /(?![\t\n\r])[\p{Cc}\p{Cs}\ufffe\uffff]/gu;

/** Children that are false or undefined are left out. */
export function element(
  name: string,
  content: string | number | readonly (XmlElement | false | undefined)[],
  attributes: XmlElement['attributes'] = {},
): XmlElement {
  return {
    name,
    attributes,
    content: typeof content === 'object' ? content.flatMap((child) => child || []) : `${content}`,
  };
}

export function xmlDocument(root: XmlElement): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${write(root, '')}`;
}

function write({ name, attributes, content }: XmlElement, indent: string): string {
  // A reader turns white space in an attribute into spaces.
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${escape(`${value}`).replace(/["\t\n]/g, reference)}"`,
  );
  const start = `${indent}<${name}${pairs.join('')}`;
  if (content.length === 0) return `${start}/>\n`;
  if (typeof content === 'string') return `${start}>${escape(content)}</${name}>\n`;
  const children = content.map((child) => write(child, `${indent}  `));
  return `${start}>\n${children.join('')}${indent}</${name}>\n`;
}

function escape(text: string): string {
  return text
    .replace(FORBIDDEN, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replace(/[<>&\r]/g, reference);
}

function reference(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}
