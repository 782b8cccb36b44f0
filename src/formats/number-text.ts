const FRACTIONS = Array.from({ length: 100 }, (_, hundredths) => String(hundredths / 100).slice(1));
// Well within the 15 digits that every double keeps.
const MAX_HUNDREDTHS = 1e9;

/** `String(value)`. V8 takes five times as long over a price, as it looks for the shortest digits of any double. */
export function numberText(value: number): string {
  if (Number.isInteger(value)) return `${value}`;
  const hundredths = Math.round(value * 100);
  const isPrice = hundredths > 0 && hundredths < MAX_HUNDREDTHS && hundredths / 100 === value;
  return isPrice ? `${Math.floor(value)}${FRACTIONS[hundredths % 100]}` : `${value}`;
}
