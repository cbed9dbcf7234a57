// Keeps the page's own files, so that it loads with no network. Data never passes through here:
// that is in the briefcase.
const { version, files } = self.build
const prefix = 'valise-demo-'
const cacheName = prefix + version

self.addEventListener('install', (event) => {
  const filled = caches.open(cacheName).then((cache) => cache.addAll(files))
  event.waitUntil(filled.then(() => self.skipWaiting()))
})

self.addEventListener('activate', (event) => {
  event.waitUntil(dropEarlierBuilds().then(() => self.clients.claim()))
})

self.addEventListener('fetch', (event) => {
  const { pathname } = new URL(event.request.url)
  if (event.request.method !== 'GET' || !files.includes(pathname)) return
  const cached = () => caches.match(pathname, { cacheName, ignoreVary: true })
  // Every file but the page has a hash in its name, and so never changes.
  event.respondWith(
    pathname === '/'
      ? fetch(event.request).catch(cached)
      : cached().then((response) => response ?? fetch(event.request)),
  )
})

async function dropEarlierBuilds() {
  for (const name of await caches.keys()) {
    if (name.startsWith(prefix) && name !== cacheName) await caches.delete(name)
  }
}
