import { type Lab, withLab } from '../browser/harness/lab.ts';
import type { Notebook } from '../browser/harness/notebook.ts';

export const TARGET_FRAMES_PER_SECOND = 30;

export interface AnimationResult {
  readonly framesPerSecond: number;
  /** Nineteen frames in twenty followed the one before within this time. */
  readonly p95FrameMs: number;
}

/** The frame time is the shortest allowed, so that it is the drawing that sets the pace. */
export const ANIMATION_CELL = `let a = animator(-3, 3, intervals: 300, loop: 'back-and-forth', frame_ms: 5)
let f(x) = x * sin(2 * x)
let slope = derivative(f)(a)
let tangent(x) = f(a) + slope * (x - a)
plot(f, tangent, {x: a, y: f(a)}, label('slope at # is #', a, slope, at: [a, f(a)]), x_min: -4, x_max: 4)`;

const WARM_UP_MS = 1500;

/** Plays the animation, and counts the browser's frames in which both the tangent and the label were new. */
export async function playAnimation(notebook: Notebook, milliseconds: number): Promise<AnimationResult> {
  const output = notebook.output(0);
  const plot = output.locator('.lahar-Output[data-kind="plot"][data-revision]');
  await plot.waitFor();
  await output.getByRole('button', { name: 'Start' }).click();
  const times = await plot.evaluate(
    async (node, [warmUp, length]) => {
      const painted: number[] = [];
      const start = performance.now() + warmUp;
      let last: (string | null | undefined)[] = [];
      while (performance.now() < start + length) {
        await new Promise(requestAnimationFrame);
        const tangent = node.querySelectorAll('.scatterlayer .js-line')[1]?.getAttribute('d');
        const shown = [tangent, node.querySelector('.lahar-Label')?.textContent];
        if (shown.some((part, index) => part === last[index])) continue;
        last = shown;
        if (performance.now() >= start) painted.push(performance.now());
      }
      return painted;
    },
    [WARM_UP_MS, milliseconds],
  );
  await output.getByRole('button', { name: 'Pause' }).click();
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  return {
    framesPerSecond: (times.length * 1000) / milliseconds,
    p95FrameMs: gaps.sort((a, b) => a - b)[Math.floor(gaps.length * 0.95)] ?? milliseconds,
  };
}

/** The pace of an animated plot of a function, its tangent and a label, in `lab` or else in a JupyterLab of its own. */
export async function benchAnimation(lab?: Lab, milliseconds = 6000): Promise<AnimationResult> {
  if (!lab) {
    const results: AnimationResult[] = [];
    await withLab(async (own) => void results.push(await benchAnimation(own, milliseconds)));
    return results[0];
  }
  const notebook = await lab.open([ANIMATION_CELL]);
  await notebook.runAll();
  return playAnimation(notebook, milliseconds);
}
