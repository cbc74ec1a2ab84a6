## Menu

nav-workshop = Workshop
nav-installed = Installed
nav-downloads = Downloads
nav-sources = Sources
nav-back = Back to game
startup-failed = The Workshop could not start
startup-advice = Mend the cause below, then restart the game. Nothing was changed.

## Browsing

search-hint = Search mods
search-clear = Clear the text
filter-all = All
filter-category = Category
filter-tag = Tag
filter-language = Language
filter-source = Source
filter-any = Any
filter-clear = Clear filters
sort = Sort
sort-relevance = Best match
sort-downloads = Most downloaded
sort-newest = Newest
sort-name = Name
sort-size = Smallest
result-count = { $count ->
    [one] 1 mod
   *[other] { $count } mods
}
loading = Loading…
no-match = No mods match
no-match-advice = Check the spelling, or try fewer filters.
no-sources = No sources yet
no-sources-advice = A source is a server or a folder that offers mods. Add one to start browsing.
no-packages = Nothing here yet
no-packages-advice = Your sources have no mods so far. Check again later, or add another source.
offline = The Workshop is offline
offline-advice = No source answered. Check your connection and try again. Your installed mods still work.
offline-banner = { $count ->
    [one] { $name } cannot be reached, so its mods may be missing or out of date.
   *[other] { $count } sources cannot be reached, so their mods may be missing or out of date.
}
search-failed = The search failed
publisher-back = All mods
publisher-role = Publisher
publisher-open = More by { $name }

## Actions

action-install = Install
action-update = Update
action-update-all = Update all
action-repair = Repair
action-play = Play
action-remove = Remove
action-pause = Pause
action-resume = Resume
action-cancel = Cancel
action-retry = Try again
action-dismiss = Dismiss
action-close = Close
action-browse = Browse the Workshop
action-on = { $action } { $name }
state-installed = Installed

## Detail pane

fact-licence = Licence
fact-source = Source
fact-languages = Languages
fact-published = Published
fact-installed = Installed
tab-about = About
tab-versions = Versions
tab-dependencies = Dependencies
tab-changelog = Changelog
no-versions = No source offers this mod any more. Your copy keeps working.
no-dependencies = This mod needs nothing else.
dependencies-note = These are installed along with it.
dependency-missing = Not available
dependency-repeated = Listed above
no-changelog = The publisher wrote no changelog.
document-failed = This text could not be loaded. Check your connection, then open the mod again.
damaged-note = This mod's file is damaged. Repair downloads it again.
remove-title = Remove { $name }?
remove-body = This frees { $size }. You can install it again later.
remove-needed = These mods need it and will stop working: { $names }.

## Installed

installed-summary = { $count ->
    [one] 1 mod
   *[other] { $count } mods
} · { $size }
installed-empty = No mods installed
installed-empty-advice = Mods that you install from the Workshop appear here.

## Downloads

downloads-empty = No downloads
downloads-empty-advice = Install a mod, and watch it arrive from other players and mirrors here.
downloads-clear = Clear finished
download-extra = { $count ->
    [one] with 1 dependency
   *[other] with { $count } dependencies
}
download-amount = { $done } of { $size }
download-speed = { $speed }/s
download-left = { $time } left
download-peers = { $count ->
    [one] 1 peer
   *[other] { $count } peers
}
phase-resolving = Preparing…
phase-queued = Waiting its turn…
phase-connecting = Looking for peers and mirrors…
phase-paused = Paused
phase-verifying = Verifying…
phase-failed = Failed
share-p2p = Players (P2P) { $percent }%
share-http = Mirrors (HTTP) { $percent }%
share-reused = Already on disk { $percent }%
seeding-idle = { $count ->
    [one] Sharing 1 mod with other players
   *[other] Sharing { $count } mods with other players
}
seeding-active = ↑ { $speed }/s to { $count ->
    [one] 1 peer
   *[other] { $count } peers
}

## Sources

sources-summary = When two sources have the same mod, the higher one wins.
sources-refresh = Refresh
sources-open = Manage sources
source-hint = A server's address, a GitHub repository or a folder
source-add = Add source
source-online = Online
source-offline = Offline
source-checking = Checking…
source-added = Added by you
source-offline-advice = Check your connection and the address, then refresh.
source-signed = Signed
source-built-in = Comes with the game
source-skipped = { $count ->
    [one] 1 problem in its index
   *[other] { $count } problems in its index
}

## Toasts

toast-installed = { $name } is installed
toast-ready = Version { $version } is ready to use.
toast-removed = { $name } was removed
toast-install-failed = { $name } was not installed
toast-remove-failed = { $name } was not removed
toast-source-failed = The source was not removed
toast-freed = That freed { $size }.
toast-play = Play now
toast-details = Details

## What to do about an error

advice-not-found = Refresh your sources, or add the one that has it.
advice-conflict = Remove or update the mod that it clashes with, then try again.
advice-needed = Remove the mods that need it first.
advice-unreachable = Check your connection and try again. What has arrived is kept.
advice-verification = The files are not what the source promised. Tell the publisher.
advice-invalid = Correct the address or file, then try again.
advice-newer-format = Update the game to use this.
advice-no-space = Free some disk space and try again.
advice-storage = Check that the game may write to its data folder.
advice-other = Try again. If it keeps happening, tell the game's developer.

## Time

duration-seconds = { $count } s
duration-minutes = { $count } min
duration-hours = { $count } h
ago-days = { $count ->
    [0] Today
    [one] Yesterday
   *[other] { $count } days ago
}
ago-months = { $count } months ago
ago-years = { $count } years ago
