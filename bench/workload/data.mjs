const couriers = ['Åsa Lindgren', "Niamh O'Brien", 'Tom Okoro', 'Mei Tanaka', 'Luís Prado'];
const states = ['collected', 'sorting', 'on the road', 'delivered'];
const contents = ['Books', 'Pots & pans', 'Cable <5m>', 'Spare parts'];

/** A depot's status with `rows` parcels. Each `serial` gives different data. */
export function dashboard(rows = 50, serial = 0) {
  return {
    depot: 'North depot',
    menu: ['Today', 'Parcels', 'Routes', 'Couriers', 'Claims', 'Admin'].map((text, index) => ({
      text,
      path: `/${text.toLowerCase()}`,
      active: index === 0,
    })),
    totals: { received: 7310 + serial, delivered: 6954, late: 41, returned: 12 },
    parcels: Array.from({ length: rows }, (_, index) => ({
      courier: { id: 200 + index + serial, name: couriers[(index + serial) % couriers.length] },
      state: states[index % states.length],
      contents: index % 5 === 3 ? undefined : contents[(index >> 1) % contents.length],
      kilos: index % 5 === 3 ? 0 : (((index + serial) * 6151) % 30_000) / 1000,
      due: `${8 + (index % 10)}:30`,
    })),
    load: { hours: ['06', '08', '10', '12', '14', '16', '18'], parcels: [9, 27, 33, 21, 25, 14, 6] },
  };
}
