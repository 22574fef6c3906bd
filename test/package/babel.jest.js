import * as sycl from 'sycl-node';
import * as algorithms from 'sycl-node/algorithms';

import suite from './suite.cjs';

suite({ sycl, algorithms, test, expect, runner: jest });
