// Pieces of JSON Schema, draft 7, which is the latest that editors agree on.

export const ref = (name) => ({ $ref: `#/definitions/${name}` });
export const either = (...anyOf) => ({ anyOf });
export const listOf = (items) => ({ type: 'array', items });
export const oneOrMore = (item) => either(item, listOf(item));
export const named = (value) => ({ type: ['object', 'null'], additionalProperties: value });
export const about = (description, schema) => ({
  description,
  ...('$ref' in schema ? { allOf: [schema] } : schema),
});

export const scalar = { type: ['string', 'number', 'boolean'] };
export const nothing = { type: 'null' };
export const value = (description) => about(description, scalar);
/** The words are offered, and a parameter's name is allowed as well. */
export const suggesting = (words) => either({ enum: [...words] }, { type: 'string' });

export function keys(properties, required: string[] = []) {
  return {
    type: 'object',
    properties,
    ...(required.length > 0 && { required }),
    additionalProperties: false,
  };
}

export const format = about('The version of the file format', { const: 1 });

export const parameters = about(
  'What --param may set, by name',
  named(
    either(
      scalar,
      keys(
        {
          default: value('The value unless --param gives another'),
          description: value('What it means'),
          min: value('The least value of a number'),
          max: value('The greatest value of a number'),
          unit: about('With bytes, a number may be written as 32KiB', { enum: ['count', 'bytes'] }),
          choices: about('The words that it may be', either(listOf(scalar), { enum: ['locks', 'barriers'] })),
        },
        ['default'],
      ),
    ),
  ),
);

/** A line for each key and definition, so that a change shows as a small difference. */
export function schemaText(title, schema) {
  const lines = (object, indent) =>
    Object.entries(object)
      .map(([key, each]) => {
        const isSplit = indent === '  ' && ['properties', 'definitions'].includes(key);
        return `${indent}${JSON.stringify(key)}: ${isSplit ? `{\n${lines(each, '    ')}\n  }` : JSON.stringify(each)}`;
      })
      .join(',\n');
  return `{\n${lines({ $schema: 'http://json-schema.org/draft-07/schema#', title, ...schema }, '  ')}\n}\n`;
}
