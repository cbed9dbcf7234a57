export { FileBriefcase } from './file-briefcase.js'
export { FolderBriefcase } from './folder-briefcase.js'
