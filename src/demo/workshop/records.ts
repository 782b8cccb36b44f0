import type { JOB_STATUSES } from './schemas.js';

export interface Customer {
  id: number;
  name: string;
  email: string;
  phone?: string | null;
  town: string;
  reminders: boolean;
}

export interface Job {
  id: number;
  title: string;
  customer_id: number;
  status: (typeof JOB_STATUSES)[number];
  due_date?: string | null;
  estimate?: number | null;
  urgent: boolean;
  bicycle: { name: string; colour?: string; frame_number?: string };
  notes?: string | null;
}

/** Each with their town, and their bicycle's name and colour. */
const CUSTOMERS = [
  ['Maren Holt', 'Ashby', 'Heron Tourer', 'Green'],
  ['Idris Bello', 'Millbrook', 'Swift Road 5', 'Red'],
  ['Paloma Reyes', 'Ashby', 'Mule Cargo', 'Black'],
  ['Teo Marchetti', 'Eastwick', 'Wren Folder', 'Orange'],
  ['Sunniva Dahl', 'Millbrook', 'Ibex Trail', 'Blue'],
  ['Kenji Arai', 'Northam', 'Volta City', 'Silver'],
  ['Odile Ferrand', 'Eastwick', 'Linnet Classic', 'Cream'],
] as const;

/** Oldest first, each with its estimate. */
const REPAIRS = [
  ['Straighten the gear hanger', 25],
  ['Fit a child seat', 35],
  ['Replace the spokes', 48],
  ['Patch the inner tube', 12],
  ['Service the rear shock', 130],
  ['Update the motor software', 30],
  ['Restore the leather saddle', 55],
  ['Fit a luggage rack', 62],
  ['Glue on new tubular tyres', 140],
  ['Replace the kickstand', 38],
  ['Tighten the frame hinge', 22],
  ['Convert to tubeless', 75],
  ['Trace a fault in the display', 45],
  ['Respray the frame', 320],
  ['Replace the gear cables', 34],
  ['Cut the steerer to size', 28],
  ['Fit a rain cover', 165],
  ['Replace the pedals', 42],
  ['Fit a dropper post', 210],
  ['Replace the drive belt', 118],
  ['Fit a wicker basket', 46],
  ['Regrease the headset', 32],
  ['Replace the cassette', 88],
  ['Replace the brake pads', 36],
  ['Free a stuck seat post', 40],
  ['Service the suspension fork', 145],
  ['Replace the battery', 540],
  ['Overhaul the hub gear', 110],
  ['Fit dynamo lights', 125],
  ['Wrap the handlebars', 29],
  ['Bleed the disc brakes', 58],
  ['Give a full winter service', 95],
  ['Rebuild the rear wheel', 160],
  ['Fit new mudguards', 52],
  ['Replace the chain', 44],
] as const;

const OPEN_STATUSES = ['in_progress', 'ready', 'waiting_for_parts', 'in_progress', 'booked'] as const;
const COLLECTED_JOBS = 18;

export function sampleCustomers(): Customer[] {
  // The last has no jobs, so that there is one to delete.
  return [...CUSTOMERS, ['Wim Claes', 'Northam'] as const].map(([name, town], index) => ({
    id: index + 1,
    name,
    email: `${name.toLowerCase().replace(' ', '.')}@example.com`,
    phone: index % 4 === 3 ? null : `07700 900${118 + index * 97}`,
    town,
    reminders: index % 3 !== 1,
  }));
}

export function sampleJobs(): Job[] {
  return REPAIRS.map(([title, estimate], index) => {
    const owner = index % CUSTOMERS.length;
    const [, , name, colour] = CUSTOMERS[owner] ?? CUSTOMERS[0];
    return {
      id: index + 1,
      title,
      customer_id: owner + 1,
      status:
        index < COLLECTED_JOBS ? 'collected' : (OPEN_STATUSES[index % OPEN_STATUSES.length] ?? 'booked'),
      due_date: new Date(Date.UTC(2026, 1, 2 + index * 2 + (index % 3) * 3)).toISOString().slice(0, 10),
      estimate,
      urgent: index % 6 === 2,
      bicycle: { name, colour, frame_number: `WB${20_417 + owner * 1311}` },
      notes: index % 4 === 2 ? 'Ring first if it will cost more.\nKeep the old parts.' : null,
    };
  });
}
