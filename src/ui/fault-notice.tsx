import type { Fault } from '../commands/results';
import { Button, Notice } from './controls';
import { say, sayReport } from './say';
import { sluice } from './sluice';

export const FaultNotice = ({ fault }: { fault: Fault }) => (
  <Notice tone="warning" actions={<Button onClick={sluice.resumeDebugger}>{say('Resume debugging')}</Button>}>
    {sayReport(fault.message)}
  </Notice>
);
