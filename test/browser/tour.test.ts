import { test } from './harness/index.ts';
import { eventually } from './harness/outputs.ts';

const [SLIDER, LOSSES] = [8, 9];

test('the tour runs, and its losses follow the slider', async ({ lab }) => {
  const tour = await lab.open('tour.ipynb');
  await tour.runAll();
  await tour.select(LOSSES);
  const row = tour.output(LOSSES).locator('.lahar-Table-transcript tbody tr', { hasText: 'Harbourside' });
  // Both sums are from GDAL and NumPy, as test/kernel/test_tour.py works them out.
  await eventually(() => row.textContent()).toContain('80,180,023');
  await tour.select(SLIDER);
  await tour.output(SLIDER).getByRole('slider').press('End');
  await eventually(() => row.textContent()).toContain('142,705,976');
  await eventually(() => tour.source(SLIDER)).toContain('value: 2,');
});
