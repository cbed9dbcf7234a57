// node writer-process <File|Folder> <path> save <rows> [<signal> <step>]
// node writer-process <File|Folder> <path> count <times>
import fs from 'node:fs'
import { FileBriefcase, FolderBriefcase } from '../src/node.js'
import { watchDisk } from './disk-steps.js'
import { numbered, outcome } from './sample-tables.js'

const [kind, path, task, amount, signal, fatalStep] = process.argv.slice(2)
const open = () => (kind === 'File' ? FileBriefcase : FolderBriefcase).open(path!)

if (task === 'save') {
  const briefcase = await open()
  briefcase.addTables([numbered('a', Number(amount)), numbered('b', Number(amount))])
  briefcase.properties.set('rows', amount!)
  let count = 0
  watchDisk((step) => {
    // Other processes see nothing of a flush, so to stop before one is to stop after it.
    if (step.startsWith('sync')) return
    if (String(count++) !== fatalStep && step.split(' ')[0] !== fatalStep) return
    fs.writeSync(1, `${step}\n`)
    process.kill(process.pid, signal)
  })
  console.log(await outcome(briefcase.writeBriefcase()))
} else {
  for (let done = 0; done < Number(amount);) {
    const briefcase = await open()
    const table = await briefcase.tableNamed('t')
    table.addNewRow({ text: `${process.pid}:${done}` })
    briefcase.addTable(table)
    const result = await outcome(briefcase.writeBriefcase())
    if (result === 'ok') done++
    else if (result !== 'stale-briefcase') throw new Error(result)
  }
}
