const PLACES = new Map<string, ReadonlyMap<string, readonly string[]>>([
  [
    'Canada',
    new Map([
      ['Ontario', ['Ottawa', 'Toronto']],
      ['Québec', ['Gatineau', 'Montréal']],
    ]),
  ],
  [
    'Germany',
    new Map([
      ['Bavaria', ['Munich', 'Nuremberg']],
      ['Saxony', ['Dresden', 'Leipzig']],
    ]),
  ],
]);

/** The countries, a country's states, or a state's cities. */
export function placesIn(country?: string, state?: string): readonly string[] {
  if (country === undefined) return [...PLACES.keys()];
  const states = PLACES.get(country);
  return state === undefined ? [...(states?.keys() ?? [])] : (states?.get(state) ?? []);
}
