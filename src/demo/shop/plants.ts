export interface Plant {
  readonly id: number;
  readonly name: string;
  readonly latin: string;
  readonly price: number;
  readonly stock: number;
  readonly light: string;
  readonly water: string;
  readonly about: string;
}

const ROWS: [string, string, number, number, string, string, string][] = [
  [
    'Swiss cheese plant',
    'Monstera deliciosa',
    34,
    18,
    'Bright, indirect',
    'Weekly',
    'A climber whose leaves split as it matures. Give it a pole and some room.',
  ],
  [
    'Snake plant',
    'Dracaena trifasciata',
    19.5,
    42,
    'Any',
    'Monthly',
    'Upright, striped and content with being forgotten.',
  ],
  [
    'Fiddle-leaf fig',
    'Ficus lyrata',
    58,
    4,
    'Bright',
    'Weekly',
    'A small tree with large leaves. It dislikes being moved.',
  ],
  [
    'Chinese money plant',
    'Pilea peperomioides',
    14,
    27,
    'Bright, indirect',
    'Weekly',
    'Round leaves on thin stalks, and plenty of offshoots to give away.',
  ],
  [
    'Boston fern',
    'Nephrolepis exaltata',
    22,
    7,
    'Shade',
    'Twice a week',
    'Arching fronds for a bathroom or any other humid corner.',
  ],
  [
    'Rubber plant',
    'Ficus elastica',
    29,
    15,
    'Medium',
    'Fortnightly',
    'Dark, glossy leaves on a stem that grows a foot a year.',
  ],
  [
    'Parlour palm',
    'Chamaedorea elegans',
    24.5,
    31,
    'Shade',
    'Weekly',
    'A slow, soft palm that has lived in dim rooms for two centuries.',
  ],
  [
    'String of hearts',
    'Ceropegia woodii',
    16,
    2,
    'Bright',
    'Fortnightly',
    'Silver-marked leaves on strands that trail from a high shelf.',
  ],
];

export const PLANTS: readonly Plant[] = ROWS.map(
  ([name, latin, price, stock, light, water, about], index) => ({
    id: index + 1,
    name,
    latin,
    price,
    stock,
    light,
    water,
    about,
  }),
);
