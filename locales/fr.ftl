### French, model-translated from en.ftl. Have it reviewed before use.

## Every page

language-name = Français
language-switch = Langue
link-help = Aide
link-terms = Conditions
link-privacy = Confidentialité
cancel = Annuler
save = Enregistrer
optional = (facultatif)
back-to-app = Retour à l’application
signed-in-as = Session ouverte pour { $name }
name-field = Identifiant ou e-mail
step-up-title = Confirmez que c’est bien vous
step-up-text = Cette action demande une nouvelle connexion. Utilisez l’une de vos clés d’accès, et elle reprendra aussitôt.
step-up-button = Utiliser une clé d’accès
obstacle-script = Les clés d’accès ont besoin de JavaScript. Activez-le pour ce site, puis rechargez la page.
obstacle-insecure = Les clés d’accès ont besoin d’une connexion sécurisée. Ouvrez plutôt { $address }.
obstacle-address = Les clés d’accès ne fonctionnent pas à cette adresse. Ouvrez plutôt { $address }.
time-days = { $count ->
    [one] { $count } jour
   *[other] { $count } jours
}
time-hours = { $count ->
    [one] { $count } heure
   *[other] { $count } heures
}
time-minutes = { $count ->
    [one] { $count } minute
   *[other] { $count } minutes
}
time-seconds = { $count ->
    [one] { $count } seconde
   *[other] { $count } secondes
}
time-and = { $first } et { $second }

## Signing in and out

welcome-title = Bienvenue
welcome-text = Vous vous connectez à { $product } avec une clé d’accès : votre empreinte, votre visage ou le code de l’appareil. Il n’y a aucun mot de passe à oublier ou à se faire soutirer.
sign-in-title = Se connecter
sign-in-hint = Rien à saisir : choisissez une clé d’accès parmi les suggestions, ou utilisez le bouton. Si vous remplissez ce champ, nous vérifions que la clé est bien celle de ce compte.
sign-in-button = Se connecter avec une clé d’accès
sign-in-another = Cette clé d’accès est celle d’un autre compte : { $name }. Utilisez le bouton pour en essayer une autre.
sign-in-go-on = Continuer avec ce compte
sign-in-lost = Vous avez perdu vos clés d’accès ?
sign-in-use-code = Utiliser un code de secours
sign-in-new = Première visite ?
sign-in-again = { $product } demande une nouvelle connexion avant de continuer en tant que { $name }.
sign-out = Se déconnecter
sign-out-title = Se déconnecter ?
sign-out-stay = Garder ma session
sign-out-anyway = Se déconnecter quand même
sign-out-wastes-code = Vous avez utilisé un code de secours sans avoir encore créé de nouvelle clé d’accès. Si vous vous déconnectez maintenant, ce code est perdu et il vous en faudra un autre.
ended-idle = Votre session a pris fin après un moment d’inactivité.
ended-expired = Votre session a pris fin, car sa durée est limitée.
ended-passkey = Votre session a pris fin, car la clé d’accès utilisée ne fonctionne plus pour ce compte.
ended-everywhere = Vos sessions ont été fermées sur vos appareils, par l’application ou parce qu’une clé d’accès a été déclarée perdue.
ended-recovered = Votre session a pris fin, car ce compte a été récupéré avec un code de secours. Si ce n’était pas vous, utilisez tout de suite l’un de vos codes et contactez l’assistance.
ended-cancelled = Cette récupération a été annulée, par de nouveaux codes de secours ou par l’utilisation d’un autre code.
ended-closed = Ce compte est fermé.

## Signing up

sign-up-title = Créer un compte
sign-up-as = Vous vous inscrivez en tant que { $name }.
sign-up-by-link = L’inscription commence dans { $product }, qui vous donne un lien vers cette page.
sign-up-started = Déjà commencé, ou déjà un compte ?
sign-up-warning-title = Personne ne peut réinitialiser ce compte
sign-up-warning = Vous allez créer deux clés d’accès et conserver dix codes de secours. Si vous perdez tout, vous perdez le compte pour de bon. Il n’y a ni e-mail ni SMS de secours, et l’assistance ne peut pas vous faire entrer.
sign-up-why = C’est aussi pourquoi personne ne peut y entrer par la ruse.
sign-up-button = Créer ma première clé d’accès
step-list = Progression
step-done = (terminé)
step-first-passkey = Première clé
step-new-passkey = Nouvelle clé
step-second-passkey = Deuxième clé
set-up-title = Configurez votre compte
set-up-saved = Votre progression est enregistrée. Si vous ne faites rien pendant 30 jours, le compte inachevé est fermé.
set-up-paused = Votre compte est en pause jusqu’à ce qu’il ait de nouveau deux clés d’accès et des codes de secours conservés.
set-up-account = Voir votre compte
get-codes-title = Obtenez vos codes de secours
get-codes-text = Si vous perdez un jour vos clés d’accès, l’un de ces dix codes vous permet d’en créer de nouvelles. Prévoyez un endroit sûr où les garder.
get-codes-button = Afficher mes codes de secours
ready-title = Tout est prêt
ready-text = Votre compte a ses clés d’accès et ses codes de secours conservés. Vous pouvez l’utiliser.
ready-button = Continuer

## Passkeys

add-title = Ajouter une clé d’accès
add-second = Ajoutez une deuxième clé d’accès
add-button = Ajouter la clé d’accès
add-name = Un nom pour cette clé
add-name-example = Par exemple « Portable du travail »
add-elsewhere = Elle doit être conservée ailleurs. Les appareils qui partagent un trousseau, comme un Mac et un iPhone liés au même compte Apple, partagent aussi la clé et ne comptent qu’une fois. Au choix :
add-security-key = Une clé de sécurité physique. Branchez-la ou approchez-la de votre téléphone.
add-manager = Un autre gestionnaire de mots de passe, comme 1Password ou Bitwarden.
add-phone = Un autre téléphone, lié à un autre compte. Demandez d’autres options dans la fenêtre, puis scannez son code QR.
add-later = Rien sous la main ? Revenez plus tard. Connectez-vous avec la clé que vous avez déjà et reprenez ici.
passkeys-title = Clés d’accès
passkeys-text = Vérifiez de temps en temps votre clé de rechange, pour savoir qu’elle fonctionne avant d’en avoir besoin.
passkey-unnamed = Clé d’accès { $number }
passkey-provisional = Ajoutée pendant la récupération en cours
passkey-long-unused = Inutilisée depuis plus de 6 mois
passkey-synced = Synchronisée
passkey-device-bound = Sur un seul appareil
passkey-last-used = Dernière utilisation le { $time }
passkey-never-used = Ajoutée le { $time }, et inutilisée depuis
check = Vérifier
check-title = « { $passkey } » fonctionne-t-elle encore ?
check-text = Seule cette clé d’accès vous sera demandée. Si vous ne la trouvez pas, déclarez-la perdue et ajoutez-en une autre.
check-button = Vérifier cette clé
rename = Renommer
rename-title = Renommer « { $passkey } »
rename-field = Nom
remove = Retirer
remove-title = Retirer « { $passkey } » ?
remove-text = Elle ne permettra plus de se connecter.
remove-button = La retirer
lost = Déclarer perdue
lost-title = « { $passkey } » a-t-elle été perdue ou volée ?
lost-text = Elle cesse aussitôt de fonctionner, et toutes vos autres sessions sont fermées. S’il ne reste qu’une clé d’accès, le compte est en pause jusqu’à ce que vous en ajoutiez une autre.
lost-button = La déclarer perdue
lost-check-title = Vérifiez ce qui a été créé avec la clé perdue
lost-set-up = Elle a servi à créer ce qui suit, qui fonctionne toujours. Remplacez tout ce que vous n’avez pas créé vous-même :
lost-set-up-passkey = la clé d’accès « { $passkey } », le { $time }
lost-set-up-codes = vos codes de secours, le { $time }

## Backup codes

codes-title = Codes de secours
codes-left = { $count ->
    [one] Il vous reste { $count } code de secours.
   *[other] Il vous reste { $count } codes de secours.
}
codes-text = Avec votre identifiant ou e-mail, chacun vaut autant que le compte lui-même.
codes-renew = Créer de nouveaux codes
codes-renew-title = Créer de nouveaux codes de secours ?
codes-renew-text = Tous vos anciens codes cessent aussitôt de fonctionner. Vous ne verrez les nouveaux qu’une fois : préparez-vous à les conserver.
codes-replace = Remplacer mes codes
codes-show-new = Afficher de nouveaux codes
codes-confirm = Je les ai conservés
codes-confirm-title = Confirmez vos codes
sheet-title = Conservez vos codes de secours
sheet-text = Ils ne sont affichés que maintenant, et les anciens codes ne fonctionnent plus. Restez sur cette page tant que vous ne les avez pas mis à l’abri, loin de vos appareils et hors de portée des autres.
sheet-heading = Codes de secours { $product }
sheet-owner = Identifiant ou e-mail : { $name }
sheet-name = Feuille { $number }, créée le { $time }
sheet-use = Chacun sert une fois, sur { $address }. Quiconque a l’un d’eux et votre identifiant ou e-mail peut s’emparer du compte. Personne ne vous demandera jamais d’en dicter un.
sheet-download = Télécharger
sheet-print = Imprimer
sheet-copy = Copier
sheet-file = codes-de-secours
sheet-replaced = Cette feuille a été remplacée par une plus récente, peut-être dans un autre onglet, et ses codes ne fonctionnent plus. Jetez-la. Utilisez la plus récente, ou rechargez cette page pour en créer une autre.
confirm-field = Saisissez un code de la copie que vous avez conservée
confirm-hint = Cela montre seulement que vous les avez. Le code reste utilisable.
confirm-button = Confirmer et continuer
statement = J’ai conservé ces codes. Je comprends que si je perds toutes mes clés d’accès et tous mes codes, je perds ce compte pour de bon, et que personne ne peut m’y redonner accès.

## Recovery

recover-title = Récupérez votre compte
recover-text = Un code de secours sert une fois. Vous créerez ensuite deux nouvelles clés d’accès, qui remplacent toutes les anciennes. Prévoyez deux endroits pour elles, par exemple cet appareil et une clé de sécurité physique.
recover-keep-code = Si l’une de vos clés d’accès fonctionne encore, gardez votre code.
recover-started = Si vous avez déjà commencé une récupération, connectez-vous avec sa nouvelle clé. Un autre code ferait tout recommencer.
recover-field = Code de secours
recover-button = Utiliser ce code
recover-nothing-title = Ni clé d’accès ni code ?
recover-nothing-look = Cherchez une clé d’accès sur un ancien téléphone ou ordinateur, dans un gestionnaire de mots de passe ou sur une clé de sécurité physique. Cherchez les codes dans vos téléchargements et vos papiers.
recover-nothing-final = Si tout a disparu, personne ne peut rouvrir le compte : ni vous, ni l’assistance, ni qui que ce soit.
recover-first-title = Créez une nouvelle clé d’accès
recover-first-text = Votre code a été accepté. Créez la première clé maintenant : dès que vous l’avez, vous pouvez vous arrêter et revenir sans utiliser d’autre code.
recover-first-hint = Si l’appareil contient encore l’une de vos anciennes clés, la nouvelle prend sa place.
recover-last-code = C’était votre dernier code. Ne vous déconnectez pas et ne fermez pas ce navigateur avant d’avoir créé la clé d’accès.
hold-title = Une récupération prend { $duration }
hold-text = Vous créez les nouvelles clés maintenant, et vous revenez pour terminer.
hold-why = Ce délai permet au titulaire d’arrêter un voleur. Personne ne peut le raccourcir, pas même l’assistance.
hold-again = Déjà commencé ? Un autre code fait repartir le délai, et vos nouvelles clés cessent de fonctionner.
hold-sign-in = Continuer avec une nouvelle clé
held-title = Revenez dans { $duration }
held-from = Vous pourrez terminer la récupération à partir du { $time }.
held-close = Vous pouvez fermer ce navigateur.
held-return = Ensuite, connectez-vous sur n’importe quel appareil avec l’une des nouvelles clés. N’utilisez pas d’autre code, car le délai repartirait de zéro.
held-check = Vérifier de nouveau
finish-title = Terminer la récupération
finish-text = Vos nouvelles clés sont prêtes. Quand vous terminez, vos anciennes clés cessent de fonctionner et tous les autres appareils sont déconnectés.
recovered-title = Vous avez retrouvé votre compte
recovered-text = Seules vos nouvelles clés d’accès fonctionnent désormais.
recovered-none = Il vous en faut de nouveaux pour continuer.
recovered-replace = Si la feuille a pu être perdue avec vos appareils ou vue par quelqu’un, remplacez-la maintenant.
recovered-keep = Garder mes codes

## Warnings and reminders

alert-title = Quelqu’un est en train de récupérer ce compte
alert-used = L’un de vos codes de secours a été utilisé le { $time }.
alert-left = Il vous reste { $duration } pour l’en empêcher.
alert-held = À partir du { $time }, la personne qui a le code pourra terminer, et vos clés d’accès cesseront alors de fonctionner.
alert-unheld = La personne qui l’a peut terminer en une minute, et vos clés d’accès cesseront alors de fonctionner.
alert-act = Si ce n’était pas vous, agissez maintenant. Ce bouton crée de nouveaux codes, ce qui annule la récupération. Tous vos anciens codes cessent de fonctionner.
alert-button = Ce n’était pas moi
unfinished-title = Votre compte n’est pas encore prêt
paused-title = Votre compte est en pause
unfinished-text = Il lui faut deux clés d’accès et des codes de secours conservés pour que vous puissiez l’utiliser.
unfinished-link = Terminer la configuration
unconfirmed-title = Avez-vous conservé vos derniers codes ?
unconfirmed-text = Seuls ceux-ci fonctionnent : { $sheet }. Ils ne peuvent pas être affichés de nouveau. Si vous ne les avez pas, créez-en d’autres maintenant.
few-title = Vous n’avez presque plus de codes de secours
few-text = Il vous en reste { $count }. Créez-en dix nouveaux avant d’en avoir besoin.
unsigned-title = Veuillez créer de nouveaux codes de secours
unsigned-text = Les vôtres fonctionnent encore, mais ils sont d’un type plus ancien. Avec les nouveaux, personne ne peut simuler l’utilisation d’un code sans que cela se voie, pas même notre personnel.
one-place-title = Toutes vos clés d’accès sont au même endroit
one-place-text = Perdre ce trousseau ou ce gestionnaire de mots de passe, ce serait les perdre toutes. Ajoutez une clé de sécurité physique, ou une clé d’accès conservée ailleurs.
one-place-button = Ajouter une clé de rechange
reminder-title = Avant de continuer
reminder-later = Plus tard

## The account page

account-title = Votre compte
name-change = Changer d’identifiant ou d’e-mail
name-new = Nouvel identifiant ou e-mail
name-change-text = Celui qui figure sur votre feuille de codes de secours fonctionne toujours avec ces codes, jusqu’à ce que vous en créiez de nouveaux.
name-on-sheet = Votre feuille de codes de secours indique { $name }. Les deux fonctionnent avec ces codes.
name-in-app = Vous pouvez le changer dans { $product }.
name-offer = Remplacer votre identifiant ou e-mail par { $name } ?
sessions-title = Vos sessions ouvertes
sessions-more = Sessions plus anciennes non affichées : { $count }
session-current = Ce navigateur
session-recovery = Récupération
session-by-passkey = Avec « { $passkey } »
session-by-code = Avec un code de secours
session-app = Connexion à { $name }
session-last-seen = Dernière activité le { $time }
session-end = Le déconnecter
device = { $browser } sur { $system }
device-unknown = Une application ou un navigateur inconnu
close-title = Fermer le compte
close-text = Personne ne peut le rouvrir.
close-button = Fermer mon compte
close-question = Fermer votre compte ?
close-warning = Toutes les clés d’accès et tous les codes cessent de fonctionner. C’est irréversible, et un nouveau compte avec le même identifiant ou e-mail n’aura rien de celui-ci.
close-check = J’ai retiré tout ce que je veux garder.
close-confirm = Le fermer pour de bon

## History

history-title = Historique
history-older = Plus ancien
history-registered = Inscription commencée
history-activated = Le compte est devenu utilisable
history-restricted = Le compte a été mis en pause : il lui faut une autre clé d’accès ou de nouveaux codes de secours
history-name-changed = Identifiant ou e-mail remplacé par { $name }
history-passkey-added = Clé d’accès « { $passkey } » ajoutée
history-passkey-added-in-recovery = Clé d’accès « { $passkey } » ajoutée pendant une récupération
history-passkey-renamed = Clé d’accès renommée en « { $name } »
history-passkey-removed = Clé d’accès « { $passkey } » retirée
history-passkey-lost = Clé d’accès « { $passkey } » déclarée perdue
history-passkey-stopped = La clé d’accès « { $passkey } » a cessé de fonctionner à la fin de la récupération
history-passkey-copied = Clé d’accès « { $passkey } » refusée, car elle a peut-être été copiée
history-passkey-refused = Clé d’accès refusée
history-signed-in = Connexion avec la clé d’accès « { $passkey } »
history-signed-out = Déconnexion
history-session-ended = Autre appareil déconnecté
history-sessions-ended = L’application a fermé toutes vos sessions
history-codes-made = Dix nouveaux codes de secours créés (feuille { $number })
history-codes-confirmed = Codes de secours conservés, et absence de tout autre recours acceptée
history-code-used = Code de secours utilisé pour commencer une récupération
history-code-refused = Code de secours refusé
history-recovery-held = La récupération doit attendre jusqu’au { $time }
history-recovery-completed = Récupération terminée
history-recovery-cancelled = La récupération en cours a été annulée
history-approval-requested = L’application a demandé votre approbation
history-approval-granted = Demande approuvée avec la clé d’accès « { $passkey } »
history-approval-declined = Demande refusée
history-other = Le compte a été modifié

## Approvals

approve-title = Une demande à approuver
approve-reference = Référence : { $reference }
approve-text = N’approuvez que si vous êtes à l’origine de cette demande et que chaque détail est exact. Votre clé d’accès signe exactement ce que vous voyez ici.
approve-button = Approuver avec une clé d’accès
approve-decline = Refuser
approve-until = Elle expire le { $time }.
approve-granted = Vous avez approuvé cette demande.
approve-declined = Vous avez refusé cette demande. Rien n’a été approuvé.
approve-expired = Cette demande a expiré. Rien n’a été approuvé.
approve-close = Vous pouvez fermer cette page.
approve-other-title = Cette demande ne concerne pas votre compte
approve-other-text = Le lien est incomplet, ou concerne un autre compte.
approve-other-link = Se connecter à un autre compte

## What worked

done-passkey-added = La clé d’accès a été ajoutée.
done-passkey-renamed = La clé d’accès a été renommée.
done-passkey-removed = La clé d’accès a été retirée.
done-passkey-lost = Cette clé d’accès ne fonctionne plus, et toutes vos autres sessions sont fermées.
done-passkey-works = Cette clé d’accès fonctionne.
done-codes-confirmed = Vos codes de secours sont confirmés.
done-name-changed = Votre identifiant ou e-mail a été changé.
done-session-ended = Cet appareil a été déconnecté.
done-signed-out = Votre session est fermée.
done-closed = Votre compte est fermé. Vous pouvez supprimer ses clés d’accès de vos appareils.
done-copied = Copiés
done-downloaded = Téléchargés

## What went wrong

error-title = Cela n’a pas fonctionné
error-restart = Recommencer
error-unknown = Une erreur s’est produite. Rechargez la page et réessayez.
error-address = Il n’y a pas de page à cette adresse. Le lien est peut-être incomplet ou périmé.
error-app = L’application qui vous a envoyé ici est mal configurée. Ses développeurs doivent savoir ceci :
error-unavailable = Le service est indisponible pour l’instant. Réessayez dans un moment.
error-offline = Le service est injoignable. Vérifiez votre connexion et réessayez.
error-too-many = Il y a eu trop de tentatives depuis votre réseau. Secondes à attendre : { $count }.
error-too-slow = Cela a pris trop de temps. Réessayez.
error-signed-out = Votre session a été fermée, depuis un autre appareil ou parce que le temps était écoulé. Reconnectez-vous.
error-unconfirmed = Rien n’a été modifié, car vous n’avez pas confirmé que c’est bien vous.
error-unfinished = Terminez d’abord la configuration ou la récupération de votre compte.
error-gone = Cet élément n’existe déjà plus. Rechargez la page.
error-link = Ce lien a déjà servi, a expiré ou ne vous est pas destiné. Demandez-en un nouveau dans l’application.
error-unsupported = Ce navigateur ne peut pas utiliser de clés d’accès. Ouvrez cette page dans une version récente de Chrome, Edge, Firefox ou Safari, et non dans une autre application.
error-cancelled = La fenêtre de la clé d’accès a été fermée ou a expiré. Réessayez quand vous voulez.
error-already-enrolled = Cet appareil ou ce trousseau contient déjà une clé d’accès pour ce compte, et les appareils qui partagent un trousseau ne comptent qu’une fois. Réessayez avec une clé de sécurité physique, un autre gestionnaire de mots de passe, ou un autre téléphone par code QR. Ou revenez plus tard.
error-unsuitable = Cet appareil ne peut pas protéger une clé d’accès par un code, une empreinte ou un visage. Activez le verrouillage de l’écran, ou utilisez un autre appareil.
error-wrong-site = Les clés d’accès ne fonctionnent pas à cette adresse. Vérifiez que vous êtes sur le bon site.
error-passkey = Cette clé d’accès ne permet ni de se connecter ni d’approuver. Essayez-en une autre, ou récupérez le compte avec un code de secours.
error-few-passkeys = Un compte a besoin de deux clés d’accès. Ajoutez-en d’abord une autre.
error-many-passkeys = Un compte a au plus 20 clés d’accès. Retirez-en d’abord une.
error-passkey-in-use = Votre session a été ouverte avec cette clé. Connectez-vous avec celle que vous gardez, puis réessayez.
error-code = Cet identifiant ou e-mail et ce code de secours ne correspondent pas, ou le code a déjà servi.
error-code-mismatch = Ce n’est pas l’un des derniers codes inutilisés. Vérifiez-le et saisissez-le de nouveau.
error-code-length = Un code de secours compte 16 lettres et chiffres, et celui-ci en a { $count }.
error-code-script = Un code de secours ne contient que des lettres de A à Z et des chiffres. Vérifiez la langue du clavier.
error-code-several = Il y a là plus d’un code de secours. N’en saisissez qu’un.
error-acceptance = Cochez la case pour indiquer que vous avez compris.
error-clipboard = Le navigateur n’a pas pu les copier. Téléchargez-les ou imprimez-les plutôt.
error-name-taken = Cet identifiant ou e-mail est déjà pris. Connectez-vous s’il est à vous, ou choisissez-en un autre.
error-text-empty = Veuillez remplir ce champ.
error-text-long = C’est trop long. Utilisez au plus { $count } caractères.
error-text-hidden = Ce texte contient des caractères invisibles. Saisissez-le au lieu de le coller.
error-held = La récupération ne peut pas encore être terminée. Rechargez la page pour savoir quand.
error-answered = Cette demande a déjà reçu une réponse, ou a expiré.
