import { LabIcon } from '@jupyterlab/ui-components';
// eslint-disable-next-line lahar/layers -- A picture, not code: the kernel and the plugins share one logo.
import logo from '../../../kernel/spec/logo-svg.svg';

export const laharIcon = new LabIcon({ name: 'lahar:logo', svgstr: logo });
