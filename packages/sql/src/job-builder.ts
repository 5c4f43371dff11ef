// The module that worker threads load to make their copy of a job.
export { buildJob } from './job/build-job';
