import { isError, type Problem } from '../../src/rules/problem';
import { Icon } from '../../src/ui/icon';
import { say, sayReport } from '../../src/ui/say';

const MOST = 100;

export function ProblemList({ problems, onPick }: { problems: Problem[]; onPick?(problem: Problem): void }) {
  if (problems.length === 0) return null;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it
    <ul class="problems" aria-label={say('Problems')} tabIndex={0}>
      {problems.slice(0, MOST).map((problem, index) => {
        const { file, line, column, pointer, message } = problem;
        const content = (
          <>
            <Icon name={isError(problem) ? 'block' : 'warning'} />
            <span class="unseen">{isError(problem) ? say('Error') : say('Warning')}: </span>
            <span class="grow">
              {sayReport(message)}{' '}
              <span class="mono muted">
                {[file, line, column].filter(Boolean).join(':')} {pointer}
              </span>
            </span>
          </>
        );
        return (
          <li key={index} class={problem.severity}>
            {onPick ? (
              <button type="button" onClick={() => onPick(problem)}>
                {content}
              </button>
            ) : (
              <div>{content}</div>
            )}
          </li>
        );
      })}
      {problems.length > MOST && <li class="muted">{say('…and {count} more', { count: problems.length - MOST })}</li>}
    </ul>
  );
}
