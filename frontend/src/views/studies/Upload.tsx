import { Upload as UploadIcon } from "lucide-preact";
import { useRef, useState } from "preact/hooks";
import { ApiError, uploadStudy } from "../../api/client";
import { goTo, links } from "../../state/route";
import { config } from "../../state/store";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/useAction";
import { formatNumber } from "../../words";

export function Upload() {
  const input = useRef<HTMLInputElement>(null);
  const [over, setOver] = useState(false);
  const upload = useAction(async (files: Promise<File[]>) => {
    const chosen = await files;
    checkSize(chosen);
    goTo(links.plan((await uploadStudy(chosen)).id));
  });
  const choose = () => {
    if (!input.current?.files?.length) return;
    upload.run(Promise.resolve([...input.current.files]));
    // So that the same file, once corrected, can be chosen again.
    input.current.value = "";
  };
  const drag = (event: DragEvent) => {
    event.preventDefault();
    setOver(event.type === "dragover");
    if (event.type === "drop" && event.dataTransfer) upload.run(readDrop(event.dataTransfer));
  };

  return (
    <>
      <div class="drop" data-over={over} onDragOver={drag} onDragLeave={drag} onDrop={drag}>
        {upload.busy ? <span class="spinner" /> : <UploadIcon size={24} strokeWidth={1.6} />}
        <strong role="status">
          {upload.busy ? "Reading and checking your study…" : "Drop a study folder or its zip here"}
        </strong>
        <p class="hint">
          It holds study.json, nodes.csv, links.csv, projects.csv and zones.csv. Download any study
          to see an example.
        </p>
        <button class="button" disabled={upload.busy} onClick={() => input.current?.click()}>
          Choose files
        </button>
        <input ref={input} type="file" multiple hidden onChange={choose} />
      </div>
      <Notice tone="error">
        {upload.error && (
          <>
            <strong>The study was not added.</strong> {upload.error}
          </>
        )}
      </Notice>
    </>
  );
}

function checkSize(files: File[]): void {
  if (!files.length) throw new ApiError("There were no files in that. Drop a folder or a zip.");
  const limit = config.data.value?.max_upload_bytes ?? Infinity;
  if (files.reduce((sum, { size }) => sum + size, 0) > limit) {
    const megabytes = formatNumber(limit / 2 ** 20);
    throw new ApiError(`The files are over this server’s limit of ${megabytes} MB. Try a zip.`);
  }
}

/** The dropped files or, if a folder was dropped, the files directly inside it. */
async function readDrop({ items, files }: DataTransfer): Promise<File[]> {
  const first = items[0]?.webkitGetAsEntry();
  if (!first?.isDirectory) return [...files];
  const reader = (first as FileSystemDirectoryEntry).createReader();
  const found: File[] = [];
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>(reader.readEntries.bind(reader));
    if (!entries.length) return found;
    for (const entry of entries.filter(({ isFile }) => isFile) as FileSystemFileEntry[]) {
      found.push(await new Promise<File>(entry.file.bind(entry)));
    }
  }
}
