import { ImageUp } from "lucide-preact";
import type { Study } from "../../api/client";
import * as api from "../../api/reports";
import { createQuery } from "../../state/store";
import { showFailure } from "../../state/toast";
import { useAction } from "../../ui/hooks/useAction";
import { useFiles } from "../../ui/hooks/useFiles";
import { Notice } from "../../ui/Notice";
import { LateTextField } from "../import/LateTextField";

const letterhead = createQuery(() => true, api.getLetterhead);

/** The city's name and logo, which are kept with the study. */
export function Letterhead({ study }: { study: Study }) {
  const upload = useAction(async (files: Promise<File[]>) => {
    const [file] = await files;
    if (file) await api.uploadLogo(study.id, file);
    letterhead.reload();
  });
  const { picker, open } = useFiles(upload.run, { multiple: false });
  const save = (change: Promise<unknown>) => void change.then(letterhead.reload, showFailure);
  const kept = letterhead.data.value;
  if (!kept) return null;
  return (
    <>
      <LateTextField
        label="City or council"
        placeholder={study.name}
        value={kept.city}
        onChange={(city) => save(api.nameCity(study.id, city))}
      />
      <div class="report-logo">
        {kept.logo && <img src={api.logoUrl(study, kept.logo)} alt="The report's logo" />}
        <button class="button" disabled={upload.busy} onClick={open}>
          <ImageUp size={15} /> {kept.logo ? "Change the logo" : "Add a logo"}
        </button>
        {kept.logo ? (
          <button class="text-button" onClick={() => save(api.deleteLogo(study.id))}>
            Remove the logo
          </button>
        ) : (
          <span class="hint">PNG, JPEG or SVG</span>
        )}
        {picker}
      </div>
      <Notice tone="error">{upload.error}</Notice>
    </>
  );
}
