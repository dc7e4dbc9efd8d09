// A rule file can name any file that the user can read, and serve it to a page. These are the ones worth a second look.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';

export const isInside = (folder: string, path: string): boolean => {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
};

/** The rule file's repository; or else the working directory, if the file is in it; or else the file's folder. */
function projectOf(ruleFile: string): string {
  for (let folder = dirname(ruleFile); folder !== dirname(folder); folder = dirname(folder))
    if (existsSync(join(folder, '.git'))) return folder;
  const here = realpathSync(process.cwd());
  return isInside(here, ruleFile) && here !== dirname(here) ? here : dirname(ruleFile);
}

/** Whether a recording's attachment is a link to something outside its folder. */
export const leavesFolder = (attachment: string, recording: string): boolean =>
  existsSync(attachment) && !isInside(realpathSync(dirname(recording)), realpathSync(attachment));

/** Why it is odd for the rule file that the user asked for to read this path, if it is. */
export function oddityOf(given: string, asked: string): string | undefined {
  if (!existsSync(given) || !existsSync(asked)) return undefined;
  const [path, ruleFile] = [realpathSync(given), realpathSync(asked)];
  const project = projectOf(ruleFile);
  if (!isInside(project, path)) return `It reads ${path}, which is outside the project ${project}.`;
  const isHidden = relative(dirname(ruleFile), path)
    .split(sep)
    .some((part) => /^\.(?!\.$)/.test(part));
  return isHidden ? `It reads ${path}, which is a dot file or lies in a dot folder.` : undefined;
}
