import { LaharError } from '../protocol/errors.ts';
import { floating } from '../types/build.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { defineOperation } from '../types/operation.ts';
import { FLOATING } from '../types/types.ts';
import { normalCdf, normalPdf } from './normal.ts';

type Formula = (x: number, mean: number, stddev: number) => number;

function standardised(x: number, mean: number, stddev: number): number {
  if (stddev <= 0)
    throw new LaharError('data', `A standard deviation must be above 0, but this is ${stddev}.`);
  return (x - mean) / stddev;
}

function distribution(name: string, run: Formula, help: string, example: string): FunctionDeclaration {
  const operation = defineOperation({ id: name, run });
  const isLogarithmic = name.startsWith('log');
  const [mean, stddev] = isLogarithmic ? ['scale', 'shape'] : ['mean', 'stddev'];
  return {
    name,
    category: 'maths',
    parameters: isLogarithmic
      ? parameters('x: number', 'scale|mean: number', 'shape|stddev: number')
      : parameters('x: number', 'mean?: number', 'stddev?: number'),
    returns: 'floating',
    help: isLogarithmic
      ? `${help} 'scale' is the mean of ln x, and 'shape' its standard deviation.`
      : `${help} The mean is 0 and the standard deviation 1 unless they are given.`,
    example,
    check: (call) =>
      call.operation(operation, FLOATING, [
        call.arg('x', FLOATING),
        call.optional(mean, FLOATING) ?? floating(0),
        call.optional(stddev, FLOATING) ?? floating(1),
      ]),
  };
}

export const DISTRIBUTION_FUNCTIONS: readonly FunctionDeclaration[] = [
  distribution(
    'norm_cdf',
    (x, mean, stddev) => normalCdf(standardised(x, mean, stddev)),
    'The probability that a normal variable is at most x.',
    'norm_cdf(1.96)',
  ),
  distribution(
    'norm_pdf',
    (x, mean, stddev) => normalPdf(standardised(x, mean, stddev)) / stddev,
    'The density of a normal distribution at x.',
    'norm_pdf(1.2, mean: 1, stddev: 0.5)',
  ),
  distribution(
    'lognorm_cdf',
    (x, mean, stddev) => normalCdf(standardised(Math.log(Math.max(x, 0)), mean, stddev)),
    'The probability that a lognormal variable is at most x: the usual form of a fragility curve.',
    'lognorm_cdf(1.5, ln(2), 0.4)',
  ),
  distribution(
    'lognorm_pdf',
    (x, mean, stddev) => {
      const density = normalPdf(standardised(Math.log(Math.max(x, 0)), mean, stddev));
      return density === 0 ? 0 : density / (x * stddev);
    },
    'The density of a lognormal distribution at x.',
    'lognorm_pdf(1.5, ln(2), 0.4)',
  ),
];
