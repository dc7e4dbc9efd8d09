import { useEffect, useState } from 'preact/hooks';
import type { Paused } from '../../src/commands/results';
import { Badge } from '../../src/ui/controls';
import { say } from '../../src/ui/say';

const clock = (seconds: number) => `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;

export function Countdown({ held: { since, deadline } }: { held: Paused }) {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 500);
    return () => clearInterval(timer);
  }, []);
  if (deadline === undefined)
    return <Badge>{say('held {time}', { time: clock(Math.max(0, Math.floor((now - since) / 1000))) })}</Badge>;
  const left = Math.max(0, Math.ceil((deadline - now) / 1000));
  return <Badge tone={left <= 10 ? 'error' : 'plain'}>{say('{time} left', { time: clock(left) })}</Badge>;
}
