import { Upload } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { Disclosure } from "../../ui/Disclosure";
import { DownloadLink } from "../../ui/DownloadLink";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { useFiles } from "../../ui/hooks/useFiles";
import { count } from "../../words";
import { AgencyFiles, MoreChoices } from "../import/Choices";
import { DestinationFiles } from "../import/DestinationFiles";
import { hasChanges, listAdded, unsettled, writeRequest } from "../import/draft";
import { FileSlot } from "../import/FileSlot";
import { StreetSource } from "../import/StreetSource";
import { replaceStudy, startUpdate, type Changes } from "./api";

interface Props {
  study: Study;
  /** Why the last try changed nothing. */
  failure?: string;
  onStarted: (job: string) => void;
  onReplaced: (changes: Changes) => void;
}

export function UpdateForm({ study, failure, onStarted, onReplaced }: Props) {
  const [folder, setFolder] = useState<File[]>([]);
  const send = useAction(async () => {
    if (folder.length) onReplaced((await replaceStudy(study, folder)).changes);
    else onStarted((await startUpdate(study.id, writeRequest())).job.id);
  });
  let obstacle = unsettled.value;
  if (folder.length && hasChanges.value) obstacle = "Send the folder or other files, but not both.";
  if (!folder.length && !hasChanges.value) obstacle ??= "Add what is new. The rest stays as it is.";
  const submit = (event: Event) => {
    event.preventDefault();
    if (!obstacle) send.run();
  };
  const picked = folder.length === 1 ? folder[0]?.name : count(folder.length, "file");
  return (
    <form class="update-form stack" onSubmit={submit}>
      <p>
        New data takes the place of the old for everyone. Corrections, built projects and scenarios
        stay on their own streets. The old data is not kept, so{" "}
        <DownloadLink href={`api/v1/studies/${study.id}/download`}>download it first</DownloadLink>.
      </p>
      <section class="stack tight" aria-label="Traffic, bikeways, hills and collisions">
        <h3>Traffic, bikeways, hills and collisions</h3>
        <AgencyFiles />
      </section>
      <section class="stack tight" aria-label="Destinations">
        <h3>Destinations</h3>
        <DestinationFiles />
      </section>
      <section class="stack tight" aria-label="Streets and zones">
        <h3>Streets and zones</h3>
        <StreetSource hint="A newer OpenStreetMap extract, or your own lines." />
        <FileSlot
          input="zones"
          what={listAdded("zones").length ? "a file to join" : "a zones file"}
          hint="Census areas, points or tables, in place of the study’s zones."
        />
      </section>
      <div>
        <MoreChoices updating />
        <Disclosure title="A whole study folder" status={folder.length ? picked : undefined}>
          <FolderSlot picked={folder.length ? picked : undefined} onPick={setFolder} />
          <p class="hint">
            For your own scripts, there is also a{" "}
            <DownloadLink href={`api/v1/studies/${study.id}/flattened`}>
              flattened folder
            </DownloadLink>
            , with the ratings but not the facts behind them.
          </p>
        </Disclosure>
      </div>
      <div class="update-foot stack tight">
        <Notice tone="error">{send.error ?? failure}</Notice>
        <div class="row">
          <p class="hint grow" role="status">
            {obstacle ?? "Ready to update."}
          </p>
          <button class="button primary" disabled={!!obstacle || send.busy}>
            {send.busy && <span class="spinner" />} Update
          </button>
        </div>
      </div>
    </form>
  );
}

function FolderSlot({ picked, onPick }: { picked?: string; onPick: (files: File[]) => void }) {
  const { picker, open, dropZone } = useFiles((files) => void files.then(onPick));
  return (
    <div class="drop import-drop" {...dropZone}>
      <Upload size={20} strokeWidth={1.6} />
      <p class="hint grow">{picked ?? "A folder that you downloaded and edited, or its zip."}</p>
      <button type="button" class="button" onClick={picked ? () => onPick([]) : open}>
        {picked ? "Remove" : "Choose the study’s files"}
      </button>
      {picker}
    </div>
  );
}
