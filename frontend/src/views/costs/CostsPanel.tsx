import { Download } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { bookUrl, readBookFile, shippedBookUrl } from "../../api/costs";
import type { Book, Costs, StudyCosts } from "../../api/costs";
import { canEdit } from "../../state/access";
import { costs, reprice } from "../../state/study/costs";
import { Disclosure } from "../../ui/Disclosure";
import { DownloadLink } from "../../ui/DownloadLink";
import { NumberField, SelectField, TextField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { Loaded } from "../../ui/Loaded";
import { Notice } from "../../ui/Notice";
import { count, describeCost, describeFrom } from "../../words";
import { BookFileButton } from "./BookFileButton";
import { BookForm } from "./BookForm";
import { BOOKS } from "./books";
import "./costs.css";

const FORMATS = { xlsx: "Excel", csv: "CSV", json: "JSON" };
const CONVERTED = "The budgets of saved scenarios and curves are converted, and say so.";
const NO_FACTS =
  "This study has ratings, but not the speeds and volumes by which treatments are chosen and priced. To get them, add its street file under Update data.";

interface Props {
  study: Study;
  found: StudyCosts;
}

export function CostsPanel({ study }: { study: Study }) {
  return (
    <Loaded resource={costs} what="the costs">
      {(found) => (
        <>
          <Introduction study={study} found={found} />
          {found.book && (
            <div class="block">
              <BookForm
                key={JSON.stringify(found.book)}
                study={study}
                book={found.book}
                speedUnit={found.speed_unit}
              />
            </div>
          )}
          {found.study_has_facts && <OtherBooks study={study} found={found} />}
        </>
      )}
    </Loaded>
  );
}

function Introduction({ study, found }: Props) {
  const { book, own_costs, study_has_facts, warnings } = found;
  const all = count(study.counts.projects, "possible project");
  return (
    <div class="block stack tight">
      <h2>What does it cost?</h2>
      <p>
        The {all} would cost <strong>{describeCost(study.total_cost, study)}</strong> in all.{" "}
        {book && "Each stretch gets the cheapest treatment that makes it low stress. "}
        {book && own_costs > 0 && `The city’s own cost wins for ${count(own_costs, "project")}.`}
      </p>
      {!study_has_facts && <Notice>{NO_FACTS}</Notice>}
      {warnings.map((sentence) => (
        <Notice key={sentence}>{sentence}</Notice>
      ))}
      {study_has_facts && !book && canEdit.value && <SwitchForm study={study} found={found} />}
    </div>
  );
}

function SwitchForm({ study, found: { book, suggested } }: Props) {
  const [name, setName] = useState<string>(suggested);
  const choices = Object.keys(BOOKS).filter((choice) => choice !== study.cost_unit);
  return (
    <Form
      action={name === "lane-km" ? "Plan in lane-km" : "Use this cost book"}
      primary={!book}
      onSubmit={() => reprice(study, name as Costs)}
    >
      <SelectField
        label="Costs"
        hint={`${book ? "Your changes to the prices are lost. " : ""}${CONVERTED}`}
        value={name}
        choices={choices}
        describe={describeFrom(BOOKS)}
        onChange={setName}
      />
    </Form>
  );
}

function OtherBooks({ study, found }: Props) {
  const { book, suggested } = found;
  const [notes, setNotes] = useState<string[]>([]);
  const load = async (file: File) => {
    const read = await readBookFile(file);
    await reprice(study, read.costs);
    setNotes(read.notes);
  };
  return (
    <div class="block stack">
      {canEdit.value && (
        <div>
          {book && (
            <Disclosure title="Currency and inflation" status={book.currency}>
              <CurrencyForm key={book.currency} study={study} book={book} found={found} />
            </Disclosure>
          )}
          <Disclosure title="Your own cost book">
            <p class="hint">
              An Excel, CSV or JSON file. It need only give the prices that differ.
              {!book && ` ${CONVERTED}`}
            </p>
            <BookFileButton onFile={load} />
            {notes.length > 0 && <Notice>{notes.join(" ")}</Notice>}
          </Disclosure>
          {book && (
            <Disclosure title="Start again, or go back to lane-km">
              <SwitchForm study={study} found={found} />
            </Disclosure>
          )}
        </div>
      )}
      <p class="downloads row wrap hint">
        <Download size={14} /> {book ? "This book" : "A book to start from"}
        {Object.entries(FORMATS).map(([format, name]) => (
          <DownloadLink
            key={format}
            class="text-button"
            href={
              book ? bookUrl(study.id, format) : `${shippedBookUrl(suggested)}&format=${format}`
            }
          >
            {name}
          </DownloadLink>
        ))}
      </p>
    </div>
  );
}

function CurrencyForm({ study, book, found }: Props & { book: Book }) {
  const [currency, setCurrency] = useState(book.currency);
  const [multiplier, setMultiplier] = useState("");
  const [year, setYear] = useState(String(book.price_year));
  const save = async () => {
    await reprice(study, { currency, multiplier: Number(multiplier), price_year: Number(year) });
    setMultiplier("");
  };
  return (
    <Form action="Convert the prices" onSubmit={save}>
      <div class="cost-fields">
        <TextField label="Currency" placeholder="EUR" value={currency} onChange={setCurrency} />
        <NumberField
          label="Multiply prices by"
          placeholder="1.15"
          required
          value={multiplier}
          onChange={setMultiplier}
        />
        <NumberField label="Price year" whole required value={year} onChange={setYear} />
      </div>
      <p class="hint">
        Give an exchange rate, inflation since {book.price_year}, or both multiplied together.
        {found.own_costs > 0 && " The city’s own costs keep their figures."}
      </p>
    </Form>
  );
}
