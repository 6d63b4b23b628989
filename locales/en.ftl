### Every word on customers' pages, in Fluent (https://projectfluent.org). A message is plain text, never markup.
### To add or override a language, copy the messages that you need into a file in --languages-dir.

## Every page

language-name = English
language-switch = Language
link-help = Help
link-terms = Terms
link-privacy = Privacy
cancel = Cancel
save = Save
optional = (optional)
back-to-app = Back to the app
signed-in-as = Signed in as { $name }
name-field = User name or email
step-up-title = Confirm that it's you
step-up-text = This needs a fresh sign-in. Use one of your passkeys, and it will go on from there.
step-up-button = Use a passkey
obstacle-script = Passkeys need JavaScript. Turn it on for this site, then reload.
obstacle-insecure = Passkeys need a secure connection. Open { $address } instead.
obstacle-address = Passkeys don't work at this address. Open { $address } instead.
time-days = { $count ->
    [one] { $count } day
   *[other] { $count } days
}
time-hours = { $count ->
    [one] { $count } hour
   *[other] { $count } hours
}
time-minutes = { $count ->
    [one] { $count } minute
   *[other] { $count } minutes
}
time-seconds = { $count ->
    [one] { $count } second
   *[other] { $count } seconds
}
time-and = { $first } and { $second }

## Signing in and out

welcome-title = Welcome
welcome-text = You sign in to { $product } with a passkey: your fingerprint, face or device PIN. There is no password to forget, or to be tricked out of.
sign-in-title = Sign in
sign-in-hint = No need to type: pick a passkey from the suggestions, or use the button. If you do type it, we check that the passkey is for that account.
sign-in-button = Sign in with a passkey
sign-in-another = That passkey is for another account: { $name }. Use the button to try a different passkey.
sign-in-go-on = Go on with that account
sign-in-lost = Lost your passkeys?
sign-in-use-code = Use a backup code
sign-in-new = New here?
sign-in-again = { $product } needs a fresh sign-in before you go on as { $name }.
sign-out = Sign out
sign-out-title = Sign out?
sign-out-stay = Stay signed in
sign-out-anyway = Sign out anyway
sign-out-wastes-code = You have used a backup code, and have not made a new passkey yet. If you sign out now, that code is wasted and you will need another.
ended-idle = You were signed out after a while without activity.
ended-expired = You were signed out, because a sign-in lasts only so long.
ended-passkey = You were signed out, because the passkey that you used no longer works for this account.
ended-everywhere = You were signed out on your devices, by the app or because a passkey was reported lost.
ended-recovered = You were signed out, because this account was recovered with a backup code. If that was not you, use one of your codes now, and contact support.
ended-cancelled = This recovery was cancelled, by new backup codes or by another code being used.
ended-closed = This account is closed.

## Signing up

sign-up-title = Create an account
sign-up-as = You are signing up as { $name }.
sign-up-by-link = Signing up begins in { $product }, which gives you a link to this page.
sign-up-started = Already started, or have an account?
sign-up-warning-title = Nobody can reset this account
sign-up-warning = You will set up two passkeys and save ten backup codes. If you lose all of them, you lose the account for good. There is no email or text message to fall back on, and support can't let you in.
sign-up-why = That is also why nobody can talk their way into it.
sign-up-button = Create my first passkey
step-list = Progress
step-done = (done)
step-first-passkey = First passkey
step-new-passkey = New passkey
step-second-passkey = Second passkey
set-up-title = Set up your account
set-up-saved = Your progress is saved. If you do nothing for 30 days, the unfinished account is closed.
set-up-paused = Your account is paused until it has two passkeys and saved backup codes again.
set-up-account = See your account
get-codes-title = Get your backup codes
get-codes-text = If you ever lose your passkeys, one of these ten codes lets you set up new ones. Have somewhere safe ready to keep them.
get-codes-button = Show my backup codes
ready-title = You're all set
ready-text = Your account has its passkeys and saved backup codes, and is ready to use.
ready-button = Continue

## Passkeys

add-title = Add a passkey
add-second = Add a second passkey
add-button = Add the passkey
add-name = A name for it
add-name-example = Such as “Work laptop”
add-elsewhere = It has to be kept somewhere else. Devices that share a keychain, such as a Mac and an iPhone on one Apple Account, also share one passkey, and count once. Any of these works:
add-security-key = A security key. Plug it in, or hold it to your phone.
add-manager = Another password manager, such as 1Password or Bitwarden.
add-phone = Another phone, on a different account. Ask for other options in the prompt, and scan its QR code.
add-later = None at hand? Come back later. Sign in with the passkey that you have, and go on from here.
passkeys-title = Passkeys
passkeys-text = Check your spare now and then, so that you know it works before you need it.
passkey-unnamed = Passkey { $number }
passkey-provisional = Added in the open recovery
passkey-long-unused = Not used for over 6 months
passkey-synced = Synced
passkey-device-bound = On one device only
passkey-last-used = Last used { $time }
passkey-never-used = Added { $time }, and not used since
check = Check
check-title = Does “{ $passkey }” still work?
check-text = You will be asked for this passkey alone. If you can't find it, report it lost and add another.
check-button = Check this passkey
rename = Rename
rename-title = Rename “{ $passkey }”
rename-field = Name
remove = Remove
remove-title = Remove “{ $passkey }”?
remove-text = It will no longer sign in.
remove-button = Remove it
lost = Report lost
lost-title = Was “{ $passkey }” lost or stolen?
lost-text = It stops working at once, and you are signed out everywhere else. If only one passkey is left, the account is paused until you add another.
lost-button = Report it lost
lost-check-title = Check what the lost passkey set up
lost-set-up = It was used to set up these, which keep working. Replace any that you did not make yourself:
lost-set-up-passkey = the passkey “{ $passkey }”, on { $time }
lost-set-up-codes = your backup codes, on { $time }

## Backup codes

codes-title = Backup codes
codes-left = { $count ->
    [one] You have { $count } backup code left.
   *[other] You have { $count } backup codes left.
}
codes-text = With your user name or email, each is as good as the account itself.
codes-renew = Make new codes
codes-renew-title = Make new backup codes?
codes-renew-text = All your earlier codes stop working at once. You will see the new ones only this time, so be ready to save them.
codes-replace = Replace my codes
codes-show-new = Show me new codes
codes-confirm = I have saved them
codes-confirm-title = Confirm your codes
sheet-title = Save your backup codes
sheet-text = They are shown only now, and any earlier codes have stopped working. Stay on this page until you have saved them, away from your devices and where nobody else can get at them.
sheet-heading = { $product } backup codes
sheet-owner = User name or email: { $name }
sheet-name = Sheet { $number }, made on { $time }
sheet-use = Each works once, at { $address }. Anyone with one of them and your user name or email can take over the account. Nobody will ever ask you to read one out.
sheet-download = Download
sheet-print = Print
sheet-copy = Copy
# Part of a file's name.
sheet-file = backup-codes
sheet-replaced = This sheet has been replaced by a newer one, perhaps in another tab, and its codes no longer work. Throw it away. Use the newer sheet, or reload this page to make another.
confirm-field = Type one code from your saved copy
confirm-hint = This only shows that you have them. It does not use the code up.
confirm-button = Confirm and continue
# Version 1 of the no-recovery statement. A translation must mean the same.
statement = I have saved these codes. I understand that if I lose all my passkeys and all my codes, I lose this account for good, and nobody can let me back in.

## Recovery

recover-title = Recover your account
recover-text = A backup code works once. You will then make two new passkeys, which replace all your old ones. Have two places ready for them, such as this device and a security key.
recover-keep-code = If any of your passkeys still works, keep your code.
recover-started = If you have already begun a recovery, sign in with its new passkey. Another code would start again from the beginning.
recover-field = Backup code
recover-button = Use this code
recover-nothing-title = No passkey and no code?
recover-nothing-look = Look for a passkey on an old phone or laptop, in a password manager, or on a security key. Look for the codes among your downloads and papers.
recover-nothing-final = If they are all gone, the account can't be opened again: not by you, not by support, not by anyone.
recover-first-title = Make a new passkey
recover-first-text = Your code was accepted. Make the first passkey now: once you have it, you can stop and come back without using another code.
recover-first-hint = If the device still holds one of your earlier passkeys, the new one takes its place.
recover-last-code = That was your last code. Don't sign out or close this browser before the passkey is made.
hold-title = A recovery takes { $duration }
hold-text = You make the new passkeys now, and come back to finish.
hold-why = The wait lets an owner stop a thief. Nobody can shorten it, not even support.
hold-again = Already started? Another code starts the wait again, and your new passkeys stop working.
hold-sign-in = Go on with a new passkey
held-title = Come back in { $duration }
held-from = You can finish the recovery from { $time }.
held-close = You can close this browser.
held-return = Afterwards, sign in on any device with one of the new passkeys. Don't use another code, which would start the wait again.
held-check = Check again
finish-title = Finish the recovery
finish-text = Your new passkeys are ready. When you finish, your earlier passkeys stop working, and every other device is signed out.
recovered-title = Your account is back
recovered-text = Only your new passkeys work now.
recovered-none = You need new ones to go on.
recovered-replace = If the sheet may have been lost or seen with your devices, replace it now.
recovered-keep = Keep my codes

## Warnings and reminders

alert-title = Someone is recovering this account
alert-used = One of your backup codes was used on { $time }.
alert-left = You have { $duration } left to stop it.
alert-held = From { $time }, whoever has the code can finish, and your passkeys will then stop working.
alert-unheld = Whoever has it can finish within a minute, and your passkeys will then stop working.
alert-act = If it was not you, act now. This makes new codes, which cancels the recovery. All your old codes stop working.
alert-button = This wasn't me
unfinished-title = Your account is not ready yet
paused-title = Your account is paused
unfinished-text = It needs two passkeys and saved backup codes before you can use it.
unfinished-link = Finish setting it up
unconfirmed-title = Have you saved your newest codes?
unconfirmed-text = Only these work: { $sheet }. They can't be shown again, so if you don't have them, get new ones now.
few-title = You are running out of backup codes
few-text = You have { $count } left. Make ten new ones before you need them.
unsigned-title = Please make new backup codes
unsigned-text = Yours still work, but they are of an older kind. With new ones, nobody can fake the use of a code without it showing, not even our own staff.
one-place-title = All your passkeys are in one place
one-place-text = Losing that one keychain or password manager would lose them all. Add a security key, or a passkey kept elsewhere.
one-place-button = Add a spare
reminder-title = Before you go on
reminder-later = Later

## The account page

account-title = Your account
name-change = Change user name or email
name-new = New user name or email
name-change-text = The one on your sheet of backup codes goes on working with those codes, until you make new ones.
name-on-sheet = Your sheet of backup codes says { $name }. Either one works with those codes.
name-in-app = You can change it in { $product }.
name-offer = Change your user name or email to { $name }?
sessions-title = Where you are signed in
sessions-more = Older sign-ins that are not shown: { $count }
session-current = This browser
session-recovery = Recovery
session-by-passkey = With “{ $passkey }”
session-by-code = With a backup code
session-app = Signed in to { $name }
session-last-seen = Last seen { $time }
session-end = Sign it out
device = { $browser } on { $system }
device-unknown = An app or an unknown browser
close-title = Close the account
close-text = Nobody can open it again.
close-button = Close my account
close-question = Close your account?
close-warning = Every passkey and code stops working. This can't be undone, and a new account with the same user name or email will have nothing of this one's.
close-check = I have moved out everything that I want to keep.
close-confirm = Close it for good

## History

history-title = History
history-older = Earlier
history-registered = Started signing up
history-activated = The account became ready to use
history-restricted = The account was paused: it needs another passkey or new backup codes
history-name-changed = Changed the user name or email to { $name }
history-passkey-added = Added the passkey “{ $passkey }”
history-passkey-added-in-recovery = Added the passkey “{ $passkey }” during a recovery
history-passkey-renamed = Renamed a passkey to “{ $name }”
history-passkey-removed = Removed the passkey “{ $passkey }”
history-passkey-lost = Reported the passkey “{ $passkey }” lost
history-passkey-stopped = The passkey “{ $passkey }” stopped working as the recovery ended
history-passkey-copied = Refused the passkey “{ $passkey }”, which may have been copied
history-passkey-refused = Refused a passkey
history-signed-in = Signed in with the passkey “{ $passkey }”
history-signed-out = Signed out
history-session-ended = Signed another device out
history-sessions-ended = The app signed you out everywhere
history-codes-made = Made ten new backup codes (sheet { $number })
history-codes-confirmed = Saved the backup codes, and accepted that there is no other way back in
history-code-used = Used a backup code to start a recovery
history-code-refused = Refused a backup code
history-recovery-held = The recovery has to wait until { $time }
history-recovery-completed = Finished the recovery
history-recovery-cancelled = The open recovery was cancelled
history-approval-requested = The app asked for your approval
history-approval-granted = Approved a request with the passkey “{ $passkey }”
history-approval-declined = Declined a request
history-other = The account was changed

## Approvals

approve-title = A request for your approval
approve-reference = Reference: { $reference }
approve-text = Approve only if you started this yourself, and every detail is right. Your passkey signs exactly what you see here.
approve-button = Approve with a passkey
approve-decline = Decline
approve-until = It expires on { $time }.
approve-granted = You approved this.
approve-declined = You declined this. Nothing was approved.
approve-expired = This request has expired. Nothing was approved.
approve-close = You can close this page.
approve-other-title = This request is not for your account
approve-other-text = The link is incomplete, or is for another account.
approve-other-link = Sign in to another account

## What worked

done-passkey-added = The passkey was added.
done-passkey-renamed = The passkey was renamed.
done-passkey-removed = The passkey was removed.
done-passkey-lost = That passkey no longer works, and you are signed out everywhere else.
done-passkey-works = That passkey works.
done-codes-confirmed = Your backup codes are confirmed.
done-name-changed = Your user name or email was changed.
done-session-ended = That device was signed out.
done-signed-out = You are signed out.
done-closed = Your account is closed. You can delete its passkeys from your devices.
done-copied = Copied
done-downloaded = Downloaded

## What went wrong

error-title = That didn't work
error-restart = Start again
error-unknown = Something went wrong. Reload the page, and try again.
error-address = There is no page at this address. The link may be incomplete or out of date.
error-app = The app that sent you here is not set up correctly. Its developers need to know this:
error-unavailable = The service is not available just now. Try again in a moment.
error-offline = The service can't be reached. Check your connection, and try again.
error-too-many = There were too many tries from your network. Seconds to wait: { $count }.
error-too-slow = That took too long. Try again.
error-signed-out = You were signed out, from another device or because the time ran out. Sign in again.
error-unconfirmed = Nothing was changed, since you did not confirm that it's you.
error-unfinished = Finish setting up or recovering your account first.
error-gone = That is already gone. Reload the page.
error-link = This link was already used, has expired or is not for you. Ask the app for a new one.
error-unsupported = This browser can't use passkeys. Open this page in a current Chrome, Edge, Firefox or Safari, and not inside another app.
error-cancelled = The passkey prompt was closed or timed out. Try again when you are ready.
error-already-enrolled = That device or keychain already holds a passkey for this account, and devices that share a keychain count once. Try again, and choose a security key, another password manager, or another phone by QR code. Or come back later.
error-unsuitable = That device can't keep a passkey protected by a PIN, fingerprint or face. Set up a screen lock, or use another device.
error-wrong-site = Passkeys don't work at this address. Check that you are on the right site.
error-passkey = That passkey can't sign in or approve. Try another one, or recover the account with a backup code.
error-few-passkeys = An account needs two passkeys. Add another one first.
error-many-passkeys = An account holds at most 20 passkeys. Remove one first.
error-passkey-in-use = You signed in with that passkey. Sign in with the one that you are keeping, and try again.
error-code = That user name or email and that backup code don't match, or the code was already used.
error-code-mismatch = That is not one of the newest unused codes. Check it and type it again.
error-code-length = A backup code has 16 letters and digits, and this has { $count }.
error-code-script = A backup code has only the letters A to Z and digits. Check the keyboard's language.
error-code-several = That is more than one backup code. Enter just one.
error-acceptance = Tick the box to show that you understand.
error-clipboard = The browser would not copy them. Download or print them instead.
error-name-taken = That user name or email is taken. Sign in if it is yours, or choose another.
error-text-empty = Please fill that in.
error-text-long = That is too long. Use at most { $count } characters.
error-text-hidden = That has hidden characters in it. Type it instead of pasting it.
error-held = The recovery can't be finished yet. Reload the page to see when.
error-answered = This request was already answered, or has expired.
