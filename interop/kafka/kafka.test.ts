// The cases are in files of their own, but jest runs them as one, so that they share one broker.
import { useBroker } from './support';
import './cases/backfill';
import './cases/examples';
import './cases/formats';
import './cases/offsets';
import './cases/security';
import './cases/streaming';

useBroker();
