import { type Catalogue, speak } from '../../src/ui/say';
import { check, type Job } from './check';

addEventListener('message', ({ data }: MessageEvent<Job | Catalogue>) => {
  if (data instanceof Map) speak(data);
  else postMessage(check(data));
});
