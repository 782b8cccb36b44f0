import { expect, test } from 'vitest';
import { plural, singular } from '../../src/openapi/nouns.js';

const ONE_OF = {
  heroes: 'hero',
  potatoes: 'potato',
  shoes: 'shoe',
  toes: 'toe',
  photos: 'photo',
  knives: 'knife',
  bookshelves: 'bookshelf',
  archives: 'archive',
  valves: 'valve',
  calories: 'calorie',
  categories: 'category',
  diagnoses: 'diagnosis',
  statuses: 'status',
  status: 'status',
  houses: 'house',
};

test.each(Object.entries(ONE_OF))('one of %s is a %s', (many, one) => {
  expect(singular(many)).toBe(one);
});

test('a plural is made only of what is none', () => {
  expect(['pet', 'pets', 'category', 'box', 'person'].map(plural)).toEqual([
    'pets',
    'pets',
    'categories',
    'boxes',
    'people',
  ]);
});
