import type { Property } from './item.js';

const TITLE_NAMES = ['title', 'name', 'displayname', 'fullname', 'label'];
const MAX_LENGTH = 120;

/** The property by which people would know a record. */
export function namingProperty(properties: readonly Property[]): Property | undefined {
  for (const wanted of TITLE_NAMES) {
    const property = properties.find(({ name }) => name.toLowerCase().replace(/[_-]/, '') === wanted);
    const value = property?.value;
    if (typeof value === 'string' && value !== '' && value.length <= MAX_LENGTH) return property;
  }
  return undefined;
}

/** What people would call a record. */
export function nameOfRecord(properties: readonly Property[]): string | undefined {
  const value = namingProperty(properties)?.value;
  return typeof value === 'string' ? value : undefined;
}
