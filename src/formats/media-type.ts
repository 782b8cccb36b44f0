export interface MediaType {
  /** Type and subtype, lower case. */
  readonly essence: string;
  readonly charset: string | undefined;
}

export function parseMediaType(header = ''): MediaType {
  const end = header.indexOf(';');
  return {
    essence: (end === -1 ? header : header.slice(0, end)).trim().toLowerCase(),
    charset: end === -1 ? undefined : parameterOf(header, 'charset'),
  };
}

function parameterOf(header: string, name: string): string | undefined {
  for (const parameter of header.split(';').slice(1)) {
    const [key = '', value = ''] = parameter.split('=');
    if (key.trim().toLowerCase() === name) return value.trim().replaceAll('"', '');
  }
  return undefined;
}

export function formatOf(essence: string): 'json' | 'xml' | undefined {
  if (essence === 'application/json' || essence === 'text/json' || essence.endsWith('+json')) return 'json';
  if (essence === 'application/xml' || essence === 'text/xml' || essence.endsWith('+xml')) return 'xml';
  return undefined;
}

export const JSON_TYPE = 'application/json';
export const URL_ENCODED = 'application/x-www-form-urlencoded';
export const MULTIPART = 'multipart/form-data';
