### German, model-translated from en.ftl. Have it reviewed before use.

## Every page

language-name = Deutsch
language-switch = Sprache
link-help = Hilfe
link-terms = Nutzungsbedingungen
link-privacy = Datenschutz
cancel = Abbrechen
save = Speichern
optional = (optional)
back-to-app = Zurück zur App
signed-in-as = Angemeldet als { $name }
name-field = Benutzername oder E-Mail
step-up-title = Bestätigen Sie, dass Sie es sind
step-up-text = Dafür ist eine neue Anmeldung nötig. Verwenden Sie einen Ihrer Passkeys, dann geht es weiter.
step-up-button = Passkey verwenden
obstacle-script = Passkeys brauchen JavaScript. Schalten Sie es für diese Website ein und laden Sie die Seite neu.
obstacle-insecure = Passkeys brauchen eine sichere Verbindung. Öffnen Sie stattdessen { $address }.
obstacle-address = Passkeys funktionieren unter dieser Adresse nicht. Öffnen Sie stattdessen { $address }.
time-days = { $count ->
    [one] { $count } Tag
   *[other] { $count } Tage
}
time-hours = { $count ->
    [one] { $count } Stunde
   *[other] { $count } Stunden
}
time-minutes = { $count ->
    [one] { $count } Minute
   *[other] { $count } Minuten
}
time-seconds = { $count ->
    [one] { $count } Sekunde
   *[other] { $count } Sekunden
}
time-and = { $first } und { $second }

## Signing in and out

welcome-title = Willkommen
welcome-text = Bei { $product } melden Sie sich mit einem Passkey an: mit Fingerabdruck, Gesicht oder Geräte-PIN. Es gibt kein Passwort, das Sie vergessen oder das Ihnen jemand entlocken könnte.
sign-in-title = Anmelden
sign-in-hint = Sie müssen nichts eintippen: Wählen Sie einen vorgeschlagenen Passkey oder nutzen Sie die Schaltfläche. Wenn Sie etwas eingeben, prüfen wir, ob der Passkey zu diesem Konto gehört.
sign-in-button = Mit Passkey anmelden
sign-in-another = Dieser Passkey gehört zu einem anderen Konto: { $name }. Über die Schaltfläche können Sie einen anderen Passkey versuchen.
sign-in-go-on = Mit diesem Konto fortfahren
sign-in-lost = Passkeys verloren?
sign-in-use-code = Backup-Code verwenden
sign-in-new = Neu hier?
sign-in-again = { $product } braucht eine neue Anmeldung, bevor Sie als { $name } fortfahren.
sign-out = Abmelden
sign-out-title = Abmelden?
sign-out-stay = Angemeldet bleiben
sign-out-anyway = Trotzdem abmelden
sign-out-wastes-code = Sie haben einen Backup-Code verwendet, aber noch keinen neuen Passkey erstellt. Wenn Sie sich jetzt abmelden, ist dieser Code verloren und Sie brauchen einen weiteren.
ended-idle = Sie wurden abgemeldet, weil Sie eine Weile nicht aktiv waren.
ended-expired = Sie wurden abgemeldet, weil eine Anmeldung nur begrenzte Zeit gilt.
ended-passkey = Sie wurden abgemeldet, weil der verwendete Passkey für dieses Konto nicht mehr gilt.
ended-everywhere = Sie wurden auf Ihren Geräten abgemeldet, durch die App oder weil ein Passkey als verloren gemeldet wurde.
ended-recovered = Sie wurden abgemeldet, weil dieses Konto mit einem Backup-Code wiederhergestellt wurde. Wenn Sie das nicht waren, verwenden Sie jetzt einen Ihrer Codes und wenden Sie sich an den Support.
ended-cancelled = Diese Wiederherstellung wurde abgebrochen, durch neue Backup-Codes oder weil ein weiterer Code verwendet wurde.
ended-closed = Dieses Konto ist geschlossen.

## Signing up

sign-up-title = Konto erstellen
sign-up-as = Sie registrieren sich als { $name }.
sign-up-by-link = Die Registrierung beginnt in { $product }. Dort erhalten Sie einen Link zu dieser Seite.
sign-up-started = Schon angefangen oder schon ein Konto?
sign-up-warning-title = Niemand kann dieses Konto zurücksetzen
sign-up-warning = Sie richten zwei Passkeys ein und bewahren zehn Backup-Codes auf. Wenn Sie alle verlieren, verlieren Sie das Konto endgültig. Es gibt keinen Ausweg per E-Mail oder SMS, und der Support kann Sie nicht hineinlassen.
sign-up-why = Deshalb kann sich auch niemand den Zugang erschwindeln.
sign-up-button = Meinen ersten Passkey erstellen
step-list = Fortschritt
step-done = (erledigt)
step-first-passkey = Erster Passkey
step-new-passkey = Neuer Passkey
step-second-passkey = Zweiter Passkey
set-up-title = Richten Sie Ihr Konto ein
set-up-saved = Ihr Fortschritt ist gespeichert. Wenn Sie 30 Tage lang nichts tun, wird das unfertige Konto geschlossen.
set-up-paused = Ihr Konto ist pausiert, bis es wieder zwei Passkeys und gesicherte Backup-Codes hat.
set-up-account = Zu Ihrem Konto
get-codes-title = Holen Sie Ihre Backup-Codes
get-codes-text = Falls Sie Ihre Passkeys einmal verlieren, können Sie mit einem dieser zehn Codes neue einrichten. Halten Sie einen sicheren Ort dafür bereit.
get-codes-button = Meine Backup-Codes anzeigen
ready-title = Alles erledigt
ready-text = Ihr Konto hat seine Passkeys und gesicherte Backup-Codes und ist einsatzbereit.
ready-button = Weiter

## Passkeys

add-title = Passkey hinzufügen
add-second = Zweiten Passkey hinzufügen
add-button = Den Passkey hinzufügen
add-name = Ein Name dafür
add-name-example = Zum Beispiel „Arbeitslaptop“
add-elsewhere = Er muss an einem anderen Ort liegen. Geräte mit gemeinsamem Schlüsselbund, etwa ein Mac und ein iPhone mit demselben Apple Account, teilen sich auch einen Passkey und zählen nur einmal. Geeignet sind:
add-security-key = Ein Sicherheitsschlüssel. Stecken Sie ihn ein oder halten Sie ihn an Ihr Telefon.
add-manager = Ein anderer Passwortmanager, etwa 1Password oder Bitwarden.
add-phone = Ein anderes Telefon mit einem anderen Konto. Wählen Sie im Dialog weitere Optionen und scannen Sie den QR-Code.
add-later = Nichts zur Hand? Kommen Sie später wieder. Melden Sie sich mit Ihrem vorhandenen Passkey an und machen Sie hier weiter.
passkeys-title = Passkeys
passkeys-text = Prüfen Sie Ihren Ersatz-Passkey ab und zu, damit Sie wissen, dass er funktioniert, bevor Sie ihn brauchen.
passkey-unnamed = Passkey { $number }
passkey-provisional = In der laufenden Wiederherstellung hinzugefügt
passkey-long-unused = Seit über 6 Monaten nicht verwendet
passkey-synced = Synchronisiert
passkey-device-bound = Nur auf einem Gerät
passkey-last-used = Zuletzt verwendet am { $time }
passkey-never-used = Am { $time } hinzugefügt und seitdem nicht verwendet
check = Prüfen
check-title = Funktioniert „{ $passkey }“ noch?
check-text = Sie werden nur nach diesem Passkey gefragt. Wenn Sie ihn nicht finden, melden Sie ihn als verloren und fügen Sie einen anderen hinzu.
check-button = Diesen Passkey prüfen
rename = Umbenennen
rename-title = „{ $passkey }“ umbenennen
rename-field = Name
remove = Entfernen
remove-title = „{ $passkey }“ entfernen?
remove-text = Sie können sich dann nicht mehr damit anmelden.
remove-button = Ja, entfernen
lost = Verlust melden
lost-title = Wurde „{ $passkey }“ verloren oder gestohlen?
lost-text = Er wird sofort ungültig, und Sie werden überall sonst abgemeldet. Bleibt nur ein Passkey übrig, wird das Konto pausiert, bis Sie einen weiteren hinzufügen.
lost-button = Als verloren melden
lost-check-title = Prüfen Sie, was mit dem verlorenen Passkey eingerichtet wurde
lost-set-up = Damit wurde Folgendes eingerichtet, das weiter gilt. Ersetzen Sie alles, was nicht von Ihnen stammt:
lost-set-up-passkey = der Passkey „{ $passkey }“, am { $time }
lost-set-up-codes = Ihre Backup-Codes, am { $time }

## Backup codes

codes-title = Backup-Codes
codes-left = { $count ->
    [one] Sie haben noch { $count } Backup-Code.
   *[other] Sie haben noch { $count } Backup-Codes.
}
codes-text = Zusammen mit Ihrem Benutzernamen oder Ihrer E-Mail ist jeder so viel wert wie das Konto selbst.
codes-renew = Neue Codes erstellen
codes-renew-title = Neue Backup-Codes erstellen?
codes-renew-text = Alle bisherigen Codes werden sofort ungültig. Die neuen sehen Sie nur dieses eine Mal. Halten Sie sich bereit, sie zu sichern.
codes-replace = Meine Codes ersetzen
codes-show-new = Neue Codes anzeigen
codes-confirm = Ich habe sie gesichert
codes-confirm-title = Bestätigen Sie Ihre Codes
sheet-title = Sichern Sie Ihre Backup-Codes
sheet-text = Sie werden nur jetzt angezeigt, und frühere Codes gelten nicht mehr. Bleiben Sie auf dieser Seite, bis Sie sie gesichert haben: getrennt von Ihren Geräten und dort, wo niemand sonst herankommt.
sheet-heading = Backup-Codes für { $product }
sheet-owner = Benutzername oder E-Mail: { $name }
sheet-name = Blatt { $number }, erstellt am { $time }
sheet-use = Jeder gilt einmal, unter { $address }. Wer einen davon und Ihren Benutzernamen oder Ihre E-Mail kennt, kann das Konto übernehmen. Niemand wird Sie je bitten, einen vorzulesen.
sheet-download = Herunterladen
sheet-print = Drucken
sheet-copy = Kopieren
sheet-file = backup-codes
sheet-replaced = Dieses Blatt wurde durch ein neueres ersetzt, vielleicht in einem anderen Tab, und seine Codes gelten nicht mehr. Werfen Sie es weg. Verwenden Sie das neuere Blatt oder laden Sie diese Seite neu, um ein weiteres zu erstellen.
confirm-field = Geben Sie einen Code aus Ihrer gesicherten Kopie ein
confirm-hint = Das zeigt nur, dass Sie die Codes haben. Der Code wird dabei nicht verbraucht.
confirm-button = Bestätigen und weiter
statement = Ich habe diese Codes gesichert. Mir ist klar: Wenn ich alle meine Passkeys und alle meine Codes verliere, verliere ich dieses Konto endgültig, und niemand kann mir wieder Zugang geben.

## Recovery

recover-title = Stellen Sie Ihr Konto wieder her
recover-text = Ein Backup-Code gilt einmal. Danach erstellen Sie zwei neue Passkeys, die alle alten ersetzen. Halten Sie zwei Orte dafür bereit, etwa dieses Gerät und einen Sicherheitsschlüssel.
recover-keep-code = Wenn noch einer Ihrer Passkeys funktioniert, heben Sie Ihren Code auf.
recover-started = Wenn Sie schon eine Wiederherstellung begonnen haben, melden Sie sich mit deren neuem Passkey an. Mit einem weiteren Code würden Sie von vorn beginnen.
recover-field = Backup-Code
recover-button = Diesen Code verwenden
recover-nothing-title = Kein Passkey und kein Code?
recover-nothing-look = Suchen Sie auf einem alten Telefon oder Laptop, in einem Passwortmanager oder auf einem Sicherheitsschlüssel nach einem Passkey. Suchen Sie die Codes in Ihren Downloads und Unterlagen.
recover-nothing-final = Wenn alle weg sind, lässt sich das Konto nie wieder öffnen: nicht von Ihnen, nicht vom Support, von niemandem.
recover-first-title = Erstellen Sie einen neuen Passkey
recover-first-text = Ihr Code wurde angenommen. Erstellen Sie jetzt den ersten Passkey. Sobald Sie ihn haben, können Sie unterbrechen und ohne weiteren Code zurückkommen.
recover-first-hint = Liegt auf dem Gerät noch einer Ihrer früheren Passkeys, tritt der neue an seine Stelle.
recover-last-code = Das war Ihr letzter Code. Melden Sie sich nicht ab und schließen Sie diesen Browser nicht, bevor der Passkey erstellt ist.
hold-title = Eine Wiederherstellung dauert { $duration }
hold-text = Sie erstellen jetzt die neuen Passkeys und kommen zum Abschließen zurück.
hold-why = In der Wartezeit kann der Inhaber einen Dieb aufhalten. Niemand kann sie verkürzen, auch nicht der Support.
hold-again = Schon begonnen? Mit einem weiteren Code beginnt die Wartezeit von vorn, und Ihre neuen Passkeys werden ungültig.
hold-sign-in = Mit einem neuen Passkey fortfahren
held-title = Bitte warten Sie noch { $duration }
held-from = Sie können die Wiederherstellung ab dem { $time } abschließen.
held-close = Sie können diesen Browser schließen.
held-return = Melden Sie sich danach auf einem beliebigen Gerät mit einem der neuen Passkeys an. Verwenden Sie keinen weiteren Code, sonst beginnt die Wartezeit von vorn.
held-check = Erneut prüfen
finish-title = Wiederherstellung abschließen
finish-text = Ihre neuen Passkeys sind bereit. Wenn Sie abschließen, werden Ihre früheren Passkeys ungültig, und alle anderen Geräte werden abgemeldet.
recovered-title = Sie haben Ihr Konto zurück
recovered-text = Jetzt gelten nur noch Ihre neuen Passkeys.
recovered-none = Sie brauchen neue, um fortzufahren.
recovered-replace = Falls das Blatt mit Ihren Geräten verloren gegangen sein könnte oder jemand es gesehen hat, ersetzen Sie es jetzt.
recovered-keep = Meine Codes behalten

## Warnings and reminders

alert-title = Jemand stellt dieses Konto gerade wieder her
alert-used = Einer Ihrer Backup-Codes wurde am { $time } verwendet.
alert-left = Sie haben noch { $duration } Zeit, um das zu stoppen.
alert-held = Ab dem { $time } kann abschließen, wer den Code hat. Ihre Passkeys werden dann ungültig.
alert-unheld = Wer ihn hat, kann binnen einer Minute abschließen. Ihre Passkeys werden dann ungültig.
alert-act = Wenn Sie das nicht waren, handeln Sie jetzt. Hiermit erstellen Sie neue Codes, was die Wiederherstellung abbricht. Alle Ihre alten Codes werden ungültig.
alert-button = Das war ich nicht
unfinished-title = Ihr Konto ist noch nicht bereit
paused-title = Ihr Konto ist pausiert
unfinished-text = Es braucht zwei Passkeys und gesicherte Backup-Codes, bevor Sie es nutzen können.
unfinished-link = Einrichtung abschließen
unconfirmed-title = Haben Sie Ihre neuesten Codes gesichert?
unconfirmed-text = Nur diese gelten: { $sheet }. Sie können nicht noch einmal angezeigt werden. Wenn Sie sie nicht haben, holen Sie sich jetzt neue.
few-title = Ihre Backup-Codes gehen zur Neige
few-text = Sie haben noch { $count }. Erstellen Sie zehn neue, bevor Sie sie brauchen.
unsigned-title = Bitte erstellen Sie neue Backup-Codes
unsigned-text = Ihre gelten noch, sind aber von älterer Art. Mit neuen kann niemand unbemerkt die Verwendung eines Codes vortäuschen, auch nicht unser eigenes Personal.
one-place-title = Alle Ihre Passkeys liegen an einem Ort
one-place-text = Mit diesem einen Schlüsselbund oder Passwortmanager würden Sie alle verlieren. Fügen Sie einen Sicherheitsschlüssel oder einen anderswo gespeicherten Passkey hinzu.
one-place-button = Ersatz hinzufügen
reminder-title = Bevor es weitergeht
reminder-later = Später

## The account page

account-title = Ihr Konto
name-change = Benutzernamen oder E-Mail ändern
name-new = Neuer Benutzername oder neue E-Mail
name-change-text = Die Angabe auf Ihrem Blatt mit Backup-Codes gilt für diese Codes weiter, bis Sie neue erstellen.
name-on-sheet = Auf Ihrem Blatt mit Backup-Codes steht { $name }. Mit diesen Codes funktioniert beides.
name-in-app = Das können Sie in { $product } ändern.
name-offer = Benutzernamen oder E-Mail in { $name } ändern?
sessions-title = Wo Sie angemeldet sind
sessions-more = Ältere Anmeldungen, die nicht angezeigt werden: { $count }
session-current = Dieser Browser
session-recovery = Wiederherstellung
session-by-passkey = Mit „{ $passkey }“
session-by-code = Mit einem Backup-Code
session-app = Bei { $name } angemeldet
session-last-seen = Zuletzt aktiv am { $time }
session-end = Dort abmelden
device = { $browser } unter { $system }
device-unknown = Eine App oder ein unbekannter Browser
close-title = Konto schließen
close-text = Niemand kann es wieder öffnen.
close-button = Mein Konto schließen
close-question = Ihr Konto schließen?
close-warning = Alle Passkeys und Codes werden ungültig. Das lässt sich nicht rückgängig machen, und ein neues Konto mit demselben Benutzernamen oder derselben E-Mail übernimmt nichts von diesem.
close-check = Ich habe alles herausgeholt, was ich behalten möchte.
close-confirm = Endgültig schließen

## History

history-title = Verlauf
history-older = Früher
history-registered = Registrierung begonnen
history-activated = Das Konto wurde einsatzbereit
history-restricted = Das Konto wurde pausiert: Es braucht einen weiteren Passkey oder neue Backup-Codes
history-name-changed = Benutzername oder E-Mail in { $name } geändert
history-passkey-added = Passkey „{ $passkey }“ hinzugefügt
history-passkey-added-in-recovery = Passkey „{ $passkey }“ während einer Wiederherstellung hinzugefügt
history-passkey-renamed = Einen Passkey in „{ $name }“ umbenannt
history-passkey-removed = Passkey „{ $passkey }“ entfernt
history-passkey-lost = Passkey „{ $passkey }“ als verloren gemeldet
history-passkey-stopped = Der Passkey „{ $passkey }“ wurde mit dem Ende der Wiederherstellung ungültig
history-passkey-copied = Passkey „{ $passkey }“ abgelehnt, weil er kopiert worden sein könnte
history-passkey-refused = Einen Passkey abgelehnt
history-signed-in = Mit dem Passkey „{ $passkey }“ angemeldet
history-signed-out = Abgemeldet
history-session-ended = Ein anderes Gerät abgemeldet
history-sessions-ended = Die App hat Sie überall abgemeldet
history-codes-made = Zehn neue Backup-Codes erstellt (Blatt { $number })
history-codes-confirmed = Backup-Codes gesichert und akzeptiert, dass es keinen anderen Weg zurück gibt
history-code-used = Mit einem Backup-Code eine Wiederherstellung begonnen
history-code-refused = Einen Backup-Code abgelehnt
history-recovery-held = Die Wiederherstellung muss bis zum { $time } warten
history-recovery-completed = Wiederherstellung abgeschlossen
history-recovery-cancelled = Die laufende Wiederherstellung wurde abgebrochen
history-approval-requested = Die App hat um Ihre Freigabe gebeten
history-approval-granted = Eine Anfrage mit dem Passkey „{ $passkey }“ freigegeben
history-approval-declined = Eine Anfrage abgelehnt
history-other = Das Konto wurde geändert

## Approvals

approve-title = Eine Anfrage zur Freigabe
approve-reference = Referenz: { $reference }
approve-text = Geben Sie nur frei, wenn Sie dies selbst veranlasst haben und alle Angaben stimmen. Ihr Passkey signiert genau das, was Sie hier sehen.
approve-button = Mit Passkey freigeben
approve-decline = Ablehnen
approve-until = Sie läuft am { $time } ab.
approve-granted = Sie haben dies freigegeben.
approve-declined = Sie haben dies abgelehnt. Es wurde nichts freigegeben.
approve-expired = Diese Anfrage ist abgelaufen. Es wurde nichts freigegeben.
approve-close = Sie können diese Seite schließen.
approve-other-title = Diese Anfrage gilt nicht für Ihr Konto
approve-other-text = Der Link ist unvollständig oder gehört zu einem anderen Konto.
approve-other-link = Bei einem anderen Konto anmelden

## What worked

done-passkey-added = Der Passkey wurde hinzugefügt.
done-passkey-renamed = Der Passkey wurde umbenannt.
done-passkey-removed = Der Passkey wurde entfernt.
done-passkey-lost = Dieser Passkey gilt nicht mehr, und Sie sind überall sonst abgemeldet.
done-passkey-works = Dieser Passkey funktioniert.
done-codes-confirmed = Ihre Backup-Codes sind bestätigt.
done-name-changed = Ihr Benutzername oder Ihre E-Mail wurde geändert.
done-session-ended = Das Gerät wurde abgemeldet.
done-signed-out = Sie sind abgemeldet.
done-closed = Ihr Konto ist geschlossen. Sie können seine Passkeys von Ihren Geräten löschen.
done-copied = Kopiert
done-downloaded = Heruntergeladen

## What went wrong

error-title = Das hat nicht geklappt
error-restart = Von vorn beginnen
error-unknown = Etwas ist schiefgegangen. Laden Sie die Seite neu und versuchen Sie es noch einmal.
error-address = Unter dieser Adresse gibt es keine Seite. Der Link ist vielleicht unvollständig oder veraltet.
error-app = Die App, die Sie hierher geschickt hat, ist nicht richtig eingerichtet. Ihre Entwickler müssen Folgendes wissen:
error-unavailable = Der Dienst ist gerade nicht verfügbar. Versuchen Sie es gleich noch einmal.
error-offline = Der Dienst ist nicht erreichbar. Prüfen Sie Ihre Verbindung und versuchen Sie es noch einmal.
error-too-many = Aus Ihrem Netzwerk gab es zu viele Versuche. Wartezeit in Sekunden: { $count }.
error-too-slow = Das hat zu lange gedauert. Versuchen Sie es noch einmal.
error-signed-out = Sie wurden abgemeldet, von einem anderen Gerät aus oder weil die Zeit abgelaufen ist. Melden Sie sich erneut an.
error-unconfirmed = Es wurde nichts geändert, weil Sie nicht bestätigt haben, dass Sie es sind.
error-unfinished = Schließen Sie zuerst die Einrichtung oder Wiederherstellung Ihres Kontos ab.
error-gone = Das gibt es schon nicht mehr. Laden Sie die Seite neu.
error-link = Dieser Link wurde schon verwendet, ist abgelaufen oder nicht für Sie bestimmt. Fordern Sie in der App einen neuen an.
error-unsupported = Dieser Browser kann keine Passkeys verwenden. Öffnen Sie die Seite in einem aktuellen Chrome, Edge, Firefox oder Safari und nicht innerhalb einer anderen App.
error-cancelled = Der Passkey-Dialog wurde geschlossen oder ist abgelaufen. Versuchen Sie es noch einmal, wenn Sie so weit sind.
error-already-enrolled = Dieses Gerät oder dieser Schlüsselbund hat schon einen Passkey für dieses Konto, und Geräte mit gemeinsamem Schlüsselbund zählen nur einmal. Versuchen Sie es mit einem Sicherheitsschlüssel, einem anderen Passwortmanager oder per QR-Code mit einem anderen Telefon. Oder kommen Sie später wieder.
error-unsuitable = Dieses Gerät kann einen Passkey nicht per PIN, Fingerabdruck oder Gesicht schützen. Richten Sie eine Bildschirmsperre ein oder nehmen Sie ein anderes Gerät.
error-wrong-site = Passkeys funktionieren unter dieser Adresse nicht. Prüfen Sie, ob Sie auf der richtigen Website sind.
error-passkey = Mit diesem Passkey können Sie sich nicht anmelden und nichts freigeben. Versuchen Sie einen anderen oder stellen Sie das Konto mit einem Backup-Code wieder her.
error-few-passkeys = Ein Konto braucht zwei Passkeys. Fügen Sie zuerst einen weiteren hinzu.
error-many-passkeys = Ein Konto hat höchstens 20 Passkeys. Entfernen Sie zuerst einen.
error-passkey-in-use = Mit diesem Passkey sind Sie angemeldet. Melden Sie sich mit dem an, den Sie behalten, und versuchen Sie es noch einmal.
error-code = Benutzername oder E-Mail und Backup-Code passen nicht zusammen, oder der Code wurde schon verwendet.
error-code-mismatch = Das ist keiner der neuesten unbenutzten Codes. Prüfen Sie ihn und geben Sie ihn noch einmal ein.
error-code-length = Ein Backup-Code hat 16 Buchstaben und Ziffern, dieser hat { $count }.
error-code-script = Ein Backup-Code enthält nur die Buchstaben A bis Z und Ziffern. Prüfen Sie die Sprache der Tastatur.
error-code-several = Das ist mehr als ein Backup-Code. Geben Sie nur einen ein.
error-acceptance = Setzen Sie das Häkchen, um zu zeigen, dass Sie es verstanden haben.
error-clipboard = Der Browser hat sie nicht kopiert. Laden Sie sie stattdessen herunter oder drucken Sie sie aus.
error-name-taken = Dieser Benutzername oder diese E-Mail ist vergeben. Melden Sie sich an, wenn es Ihr Konto ist, oder wählen Sie etwas anderes.
error-text-empty = Bitte füllen Sie das Feld aus.
error-text-long = Das ist zu lang. Verwenden Sie höchstens { $count } Zeichen.
error-text-hidden = Das enthält unsichtbare Zeichen. Tippen Sie es ein, statt es einzufügen.
error-held = Die Wiederherstellung lässt sich noch nicht abschließen. Laden Sie die Seite neu, um zu sehen, ab wann.
error-answered = Diese Anfrage wurde schon beantwortet oder ist abgelaufen.
