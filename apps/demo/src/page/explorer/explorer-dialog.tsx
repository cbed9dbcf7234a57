import { useCallback, useRef, useState, type DragEvent, type ReactNode } from 'react'
import { briefcaseName, earlierBriefcases } from '../data/briefcase-names.js'
import type { Sales } from '../data/open-sales.js'
import { Button } from '../ui/button.js'
import { Dialog } from '../ui/dialog.js'
import { Busy, Problem } from '../ui/placeholders.js'
import { useAction } from '../ui/use-action.js'
import { useLoaded } from '../ui/use-loaded.js'
import { BriefcaseBrowser } from './briefcase-browser.js'
import { downloadBriefcase, readBriefcase, type Source } from './briefcase-sources.js'

const encodings = [
  'windows-1250',
  'windows-1251',
  'windows-1252',
  'gbk',
  'big5',
  'shift_jis',
  'euc-kr',
]

export default function ExplorerDialog({
  sales,
  onClose,
}: {
  sales: Sales
  onClose: () => void
}): ReactNode {
  const { database, account } = sales
  const own = briefcaseName(database.id, account)
  const [source, setSource] = useState<Source>(own)
  const [encoding, setEncoding] = useState('')
  const picker = useRef<HTMLInputElement>(null)
  const download = useAction()
  const earlier = useLoaded(useCallback(() => earlierBriefcases(database.id), [database]))
  const { value: contents, error } = useLoaded(
    useCallback(() => readBriefcase(source, encoding || undefined), [source, encoding]),
  )
  const file = typeof source === 'string' ? undefined : source

  function openFile(files: FileList | null): void {
    if (!files?.[0]) return
    setSource(files[0])
    setEncoding('')
  }

  function onDrop(event: DragEvent): void {
    event.preventDefault()
    openFile(event.dataTransfer.files)
  }

  return (
    <div onDragOver={(event) => event.preventDefault()} onDrop={onDrop} hidden>
      <Dialog
        title="Briefcase explorer"
        className="explorer"
        onClose={onClose}
        footer={
          <p className="muted">
            Drop any .daBriefcase file here. It is read on this device and sent nowhere.
          </p>
        }
      >
        <div className="toolbar">
          <select
            aria-label="Briefcase"
            value={typeof source === 'string' ? source : ''}
            onChange={({ target }) => setSource(target.value)}
          >
            <option value={own}>Your briefcase on this device</option>
            {earlier.value?.map(({ name, label }) => (
              <option key={name} value={name}>
                {label}
              </option>
            ))}
            {file && <option value="">{file.name}</option>}
          </select>
          {file && (
            <select
              aria-label="Text encoding"
              value={encoding}
              onChange={({ target }) => setEncoding(target.value)}
            >
              <option value="">UTF-8</option>
              {encodings.map((name) => (
                <option key={name}>{name}</option>
              ))}
            </select>
          )}
          <div className="toolbar-actions">
            <input
              ref={picker}
              type="file"
              hidden
              onChange={({ target }) => {
                openFile(target.files)
                target.value = ''
              }}
            />
            <Button icon="briefcase" onClick={() => picker.current?.click()}>
              Open a file…
            </Button>
            <Button
              icon="download"
              tone="primary"
              disabled={!contents}
              onClick={() =>
                download.run(
                  () =>
                    contents &&
                    downloadBriefcase(contents, file?.name ?? 'field-sales.daBriefcase'),
                )
              }
            >
              Download
            </Button>
          </div>
        </div>
        <Problem message={error ?? download.error} />
        {contents ? (
          <BriefcaseBrowser contents={contents} />
        ) : (
          !error && <Busy>Reading the briefcase…</Busy>
        )}
      </Dialog>
    </div>
  )
}
