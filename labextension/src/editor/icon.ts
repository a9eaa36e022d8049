import { LabIcon } from '@jupyterlab/ui-components';
import logo from '../../../kernel/spec/logo-svg.svg';

export const laharIcon = new LabIcon({ name: 'lahar:logo', svgstr: logo });
