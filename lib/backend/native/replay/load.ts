import { lazy } from '../../../support/lazy.js';

export const replays = lazy<typeof import('./index.js')>('backend/native/replay/index');
