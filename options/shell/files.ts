// Files on their way into and out of the page.
export interface PickedFile {
  name: string;
  file: File;
}

export function download(name: string, content: string | Uint8Array): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name.split('/').at(-1) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** What a project's folder holds besides its own files. */
const isClutter = (name: string) => name.startsWith('.') || name === 'node_modules' || name === 'Thumbs.db';

export function pickFiles(kind: 'one' | 'several' | 'folder'): Promise<PickedFile[]> {
  const input = Object.assign(document.createElement('input'), {
    type: 'file',
    multiple: kind === 'several',
    webkitdirectory: kind === 'folder',
  });
  return new Promise((resolve) => {
    input.oncancel = () => resolve([]);
    input.onchange = () =>
      resolve(
        [...(input.files ?? [])]
          .filter(({ webkitRelativePath }) => !webkitRelativePath.split('/').slice(1).some(isClutter))
          .map((file) => ({ name: file.webkitRelativePath || file.name, file })),
      );
    input.click();
  });
}

async function filesUnder(entry: FileSystemEntry): Promise<PickedFile[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ name: entry.fullPath.slice(1), file }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: PickedFile[] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found;
    for (const child of batch) if (!isClutter(child.name)) found.push(...(await filesUnder(child)));
  }
}

export async function droppedFiles({ items }: DataTransfer): Promise<PickedFile[]> {
  // The items can be read only during the event itself.
  const pending = [...items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? filesUnder(entry) : file ? [{ name: file.name, file }] : [];
  });
  return (await Promise.all(pending)).flat();
}

/** Undefined unless exactly one folder was dropped. It too must be asked for during the event. */
export async function droppedFolder({ items }: DataTransfer): Promise<FileSystemDirectoryHandle | undefined> {
  const handle = items.length === 1 ? await items[0]?.getAsFileSystemHandle?.().catch(() => undefined) : undefined;
  return handle?.kind === 'directory' ? (handle as FileSystemDirectoryHandle) : undefined;
}

export const base64Of = (file: Blob): Promise<string> =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^data:[^,]*,?/, ''));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
