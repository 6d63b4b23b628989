### Spanish, model-translated from en.ftl. Have it reviewed before use.

## Every page

language-name = Español
language-switch = Idioma
link-help = Ayuda
link-terms = Condiciones
link-privacy = Privacidad
cancel = Cancelar
save = Guardar
optional = (opcional)
back-to-app = Volver a la aplicación
signed-in-as = Sesión iniciada como { $name }
name-field = Usuario o correo
step-up-title = Confirma que eres tú
step-up-text = Para esto hay que iniciar sesión de nuevo. Usa una de tus llaves de acceso y seguirás donde estabas.
step-up-button = Usar una llave de acceso
obstacle-script = Las llaves de acceso necesitan JavaScript. Actívalo para este sitio y recarga la página.
obstacle-insecure = Las llaves de acceso necesitan una conexión segura. Abre { $address } en su lugar.
obstacle-address = Las llaves de acceso no funcionan en esta dirección. Abre { $address } en su lugar.
time-days = { $count ->
    [one] { $count } día
   *[other] { $count } días
}
time-hours = { $count ->
    [one] { $count } hora
   *[other] { $count } horas
}
time-minutes = { $count ->
    [one] { $count } minuto
   *[other] { $count } minutos
}
time-seconds = { $count ->
    [one] { $count } segundo
   *[other] { $count } segundos
}
time-and = { $first } y { $second }

## Signing in and out

welcome-title = Te damos la bienvenida
welcome-text = En { $product } inicias sesión con una llave de acceso: tu huella, tu cara o el PIN del dispositivo. No hay contraseña que olvidar ni que te puedan sacar con engaños.
sign-in-title = Iniciar sesión
sign-in-hint = No hace falta escribir: elige una llave de acceso de las sugerencias o usa el botón. Si lo escribes, comprobamos que la llave es de esa cuenta.
sign-in-button = Entrar con una llave de acceso
sign-in-another = Esa llave de acceso es de otra cuenta: { $name }. Usa el botón para probar otra llave.
sign-in-go-on = Seguir con esa cuenta
sign-in-lost = ¿Has perdido tus llaves de acceso?
sign-in-use-code = Usar un código de respaldo
sign-in-new = ¿Es tu primera vez?
sign-in-again = { $product } necesita que inicies sesión de nuevo antes de seguir como { $name }.
sign-out = Cerrar sesión
sign-out-title = ¿Cerrar sesión?
sign-out-stay = Mantener la sesión
sign-out-anyway = Cerrar sesión de todos modos
sign-out-wastes-code = Has usado un código de respaldo y aún no has creado una llave de acceso nueva. Si cierras sesión ahora, perderás ese código y necesitarás otro.
ended-idle = Tu sesión se cerró tras un tiempo sin actividad.
ended-expired = Tu sesión se cerró porque solo dura un tiempo limitado.
ended-passkey = Tu sesión se cerró porque la llave de acceso que usaste ya no sirve para esta cuenta.
ended-everywhere = Se cerró la sesión en tus dispositivos, desde la aplicación o porque se dio por perdida una llave de acceso.
ended-recovered = Tu sesión se cerró porque esta cuenta se recuperó con un código de respaldo. Si no fuiste tú, usa ahora uno de tus códigos y contacta con soporte.
ended-cancelled = Esta recuperación se canceló porque se crearon códigos de respaldo nuevos o se usó otro código.
ended-closed = Esta cuenta está cerrada.

## Signing up

sign-up-title = Crear una cuenta
sign-up-as = Te estás registrando como { $name }.
sign-up-by-link = El registro empieza en { $product }, que te da un enlace a esta página.
sign-up-started = ¿Ya empezaste o tienes una cuenta?
sign-up-warning-title = Nadie puede restablecer esta cuenta
sign-up-warning = Vas a configurar dos llaves de acceso y a guardar diez códigos de respaldo. Si lo pierdes todo, pierdes la cuenta para siempre. No hay correo ni SMS al que recurrir, y soporte no puede dejarte entrar.
sign-up-why = Por eso tampoco nadie puede entrar en ella con engaños.
sign-up-button = Crear mi primera llave de acceso
step-list = Progreso
step-done = (hecho)
step-first-passkey = Primera llave
step-new-passkey = Llave nueva
step-second-passkey = Segunda llave
set-up-title = Configura tu cuenta
set-up-saved = Tu progreso está guardado. Si no haces nada en 30 días, la cuenta sin terminar se cierra.
set-up-paused = Tu cuenta está en pausa hasta que vuelva a tener dos llaves de acceso y códigos de respaldo guardados.
set-up-account = Ver tu cuenta
get-codes-title = Obtén tus códigos de respaldo
get-codes-text = Si algún día pierdes tus llaves de acceso, uno de estos diez códigos te permite crear otras. Ten preparado un lugar seguro donde guardarlos.
get-codes-button = Mostrar mis códigos de respaldo
ready-title = Todo listo
ready-text = Tu cuenta tiene sus llaves de acceso y sus códigos de respaldo guardados, y ya se puede usar.
ready-button = Continuar

## Passkeys

add-title = Añadir una llave de acceso
add-second = Añade una segunda llave de acceso
add-button = Añadir la llave de acceso
add-name = Un nombre para ella
add-name-example = Por ejemplo, «Portátil del trabajo»
add-elsewhere = Tiene que guardarse en otro lugar. Los dispositivos que comparten llavero, como un Mac y un iPhone con la misma cuenta de Apple, comparten también la llave y cuentan una sola vez. Sirve cualquiera de estas opciones:
add-security-key = Una llave de seguridad física. Conéctala o acércala al teléfono.
add-manager = Otro gestor de contraseñas, como 1Password o Bitwarden.
add-phone = Otro teléfono, con una cuenta distinta. Pide más opciones en el diálogo y escanea su código QR.
add-later = ¿No tienes nada a mano? Vuelve más tarde. Inicia sesión con la llave que ya tienes y sigue desde aquí.
passkeys-title = Llaves de acceso
passkeys-text = Comprueba de vez en cuando tu llave de repuesto, para saber que funciona antes de necesitarla.
passkey-unnamed = Llave de acceso { $number }
passkey-provisional = Añadida en la recuperación en curso
passkey-long-unused = Sin usar desde hace más de 6 meses
passkey-synced = Sincronizada
passkey-device-bound = Solo en un dispositivo
passkey-last-used = Último uso: { $time }
passkey-never-used = Añadida el { $time } y sin usar desde entonces
check = Comprobar
check-title = ¿Sigue funcionando «{ $passkey }»?
check-text = Se te pedirá solo esta llave de acceso. Si no la encuentras, dala por perdida y añade otra.
check-button = Comprobar esta llave
rename = Renombrar
rename-title = Renombrar «{ $passkey }»
rename-field = Nombre
remove = Quitar
remove-title = ¿Quitar «{ $passkey }»?
remove-text = Ya no servirá para iniciar sesión.
remove-button = Quitarla
lost = Dar por perdida
lost-title = ¿Has perdido o te han robado «{ $passkey }»?
lost-text = Deja de funcionar al instante y se cierran todas tus demás sesiones. Si solo queda una llave de acceso, la cuenta queda en pausa hasta que añadas otra.
lost-button = Darla por perdida
lost-check-title = Revisa lo que se configuró con la llave perdida
lost-set-up = Se usó para configurar lo siguiente, que sigue funcionando. Sustituye lo que no hayas creado tú:
lost-set-up-passkey = la llave de acceso «{ $passkey }», el { $time }
lost-set-up-codes = tus códigos de respaldo, el { $time }

## Backup codes

codes-title = Códigos de respaldo
codes-left = { $count ->
    [one] Te queda { $count } código de respaldo.
   *[other] Te quedan { $count } códigos de respaldo.
}
codes-text = Junto con tu usuario o correo, cada uno vale tanto como la propia cuenta.
codes-renew = Crear códigos nuevos
codes-renew-title = ¿Crear códigos de respaldo nuevos?
codes-renew-text = Todos tus códigos anteriores dejan de funcionar al instante. Solo verás los nuevos esta vez, así que prepárate para guardarlos.
codes-replace = Sustituir mis códigos
codes-show-new = Mostrarme códigos nuevos
codes-confirm = Los he guardado
codes-confirm-title = Confirma tus códigos
sheet-title = Guarda tus códigos de respaldo
sheet-text = Solo se muestran ahora, y los códigos anteriores ya no funcionan. No salgas de esta página hasta haberlos guardado, lejos de tus dispositivos y donde nadie más pueda llegar a ellos.
sheet-heading = Códigos de respaldo de { $product }
sheet-owner = Usuario o correo: { $name }
sheet-name = Hoja { $number }, creada el { $time }
sheet-use = Cada uno sirve una vez, en { $address }. Quien tenga uno de ellos y tu usuario o correo puede quedarse con la cuenta. Nadie te pedirá nunca que le dictes uno.
sheet-download = Descargar
sheet-print = Imprimir
sheet-copy = Copiar
sheet-file = codigos-de-respaldo
sheet-replaced = Esta hoja se ha sustituido por otra más reciente, quizá en otra pestaña, y sus códigos ya no funcionan. Tírala. Usa la hoja más reciente o recarga esta página para crear otra.
confirm-field = Escribe un código de la copia que has guardado
confirm-hint = Solo demuestra que los tienes. El código no se gasta.
confirm-button = Confirmar y continuar
statement = He guardado estos códigos. Entiendo que, si pierdo todas mis llaves de acceso y todos mis códigos, pierdo esta cuenta para siempre y nadie puede devolverme el acceso.

## Recovery

recover-title = Recupera tu cuenta
recover-text = Un código de respaldo sirve una vez. Después crearás dos llaves de acceso nuevas, que sustituyen a todas las anteriores. Ten preparados dos lugares para ellas, como este dispositivo y una llave de seguridad física.
recover-keep-code = Si alguna de tus llaves de acceso aún funciona, conserva tu código.
recover-started = Si ya has empezado una recuperación, inicia sesión con su llave nueva. Con otro código empezarías desde el principio.
recover-field = Código de respaldo
recover-button = Usar este código
recover-nothing-title = ¿Sin llave de acceso y sin código?
recover-nothing-look = Busca una llave de acceso en un teléfono o portátil antiguo, en un gestor de contraseñas o en una llave de seguridad física. Busca los códigos entre tus descargas y tus papeles.
recover-nothing-final = Si no queda nada, nadie podrá volver a abrir la cuenta: ni tú, ni soporte, ni ninguna otra persona.
recover-first-title = Crea una llave de acceso nueva
recover-first-text = Tu código se ha aceptado. Crea ahora la primera llave: cuando la tengas, podrás parar y volver sin usar otro código.
recover-first-hint = Si el dispositivo aún guarda una de tus llaves anteriores, la nueva ocupa su lugar.
recover-last-code = Ese era tu último código. No cierres la sesión ni este navegador antes de crear la llave de acceso.
hold-title = Una recuperación tarda { $duration }
hold-text = Creas ahora las llaves nuevas y vuelves después para terminar.
hold-why = La espera permite al titular detener a un ladrón. Nadie puede acortarla, ni siquiera soporte.
hold-again = ¿Ya empezaste? Con otro código la espera vuelve a empezar y tus llaves nuevas dejan de funcionar.
hold-sign-in = Seguir con una llave nueva
held-title = Vuelve dentro de { $duration }
held-from = Puedes terminar la recuperación a partir del { $time }.
held-close = Puedes cerrar este navegador.
held-return = Después, inicia sesión en cualquier dispositivo con una de las llaves nuevas. No uses otro código, porque la espera volvería a empezar.
held-check = Comprobar de nuevo
finish-title = Terminar la recuperación
finish-text = Tus llaves nuevas están listas. Al terminar, tus llaves anteriores dejan de funcionar y se cierra la sesión en todos los demás dispositivos.
recovered-title = Has recuperado tu cuenta
recovered-text = Ahora solo funcionan tus llaves de acceso nuevas.
recovered-none = Necesitas códigos nuevos para seguir.
recovered-replace = Si la hoja pudo perderse con tus dispositivos o alguien pudo verla, sustitúyela ahora.
recovered-keep = Conservar mis códigos

## Warnings and reminders

alert-title = Alguien está recuperando esta cuenta
alert-used = Uno de tus códigos de respaldo se usó el { $time }.
alert-left = Tienes { $duration } para impedirlo.
alert-held = A partir del { $time }, quien tenga el código podrá terminar, y tus llaves de acceso dejarán de funcionar.
alert-unheld = Quien lo tenga puede terminar en un minuto, y tus llaves de acceso dejarán de funcionar.
alert-act = Si no fuiste tú, actúa ahora. Esto crea códigos nuevos, lo que cancela la recuperación. Todos tus códigos anteriores dejan de funcionar.
alert-button = No he sido yo
unfinished-title = Tu cuenta aún no está lista
paused-title = Tu cuenta está en pausa
unfinished-text = Necesita dos llaves de acceso y códigos de respaldo guardados para que puedas usarla.
unfinished-link = Terminar de configurarla
unconfirmed-title = ¿Has guardado tus códigos más recientes?
unconfirmed-text = Solo funcionan estos: { $sheet }. No se pueden volver a mostrar, así que, si no los tienes, obtén otros ahora.
few-title = Se te están acabando los códigos de respaldo
few-text = Códigos restantes: { $count }. Crea diez nuevos antes de necesitarlos.
unsigned-title = Crea códigos de respaldo nuevos
unsigned-text = Los tuyos aún funcionan, pero son de un tipo más antiguo. Con los nuevos, nadie puede simular el uso de un código sin que se note, ni siquiera nuestro personal.
one-place-title = Todas tus llaves de acceso están en un solo lugar
one-place-text = Si pierdes ese llavero o gestor de contraseñas, las pierdes todas. Añade una llave de seguridad física o una llave de acceso guardada en otro lugar.
one-place-button = Añadir una de repuesto
reminder-title = Antes de seguir
reminder-later = Más tarde

## The account page

account-title = Tu cuenta
name-change = Cambiar usuario o correo
name-new = Nuevo usuario o correo
name-change-text = El que figura en tu hoja de códigos de respaldo sigue funcionando con esos códigos hasta que crees otros.
name-on-sheet = En tu hoja de códigos de respaldo figura { $name }. Cualquiera de los dos funciona con esos códigos.
name-in-app = Puedes cambiarlo en { $product }.
name-offer = ¿Cambiar tu usuario o correo a { $name }?
sessions-title = Dónde tienes la sesión iniciada
sessions-more = Sesiones más antiguas que no se muestran: { $count }
session-current = Este navegador
session-recovery = Recuperación
session-by-passkey = Con «{ $passkey }»
session-by-code = Con un código de respaldo
session-app = Sesión iniciada en { $name }
session-last-seen = Última actividad: { $time }
session-end = Cerrar esa sesión
device = { $browser } en { $system }
device-unknown = Una aplicación o un navegador desconocido
close-title = Cerrar la cuenta
close-text = Nadie puede volver a abrirla.
close-button = Cerrar mi cuenta
close-question = ¿Cerrar tu cuenta?
close-warning = Todas las llaves de acceso y los códigos dejan de funcionar. No se puede deshacer, y una cuenta nueva con el mismo usuario o correo no tendrá nada de esta.
close-check = He sacado todo lo que quiero conservar.
close-confirm = Cerrarla para siempre

## History

history-title = Historial
history-older = Anteriores
history-registered = Se empezó el registro
history-activated = La cuenta quedó lista para usarse
history-restricted = La cuenta quedó en pausa: necesita otra llave de acceso o códigos de respaldo nuevos
history-name-changed = Se cambió el usuario o correo a { $name }
history-passkey-added = Se añadió la llave de acceso «{ $passkey }»
history-passkey-added-in-recovery = Se añadió la llave de acceso «{ $passkey }» durante una recuperación
history-passkey-renamed = Se renombró una llave de acceso como «{ $name }»
history-passkey-removed = Se quitó la llave de acceso «{ $passkey }»
history-passkey-lost = Se dio por perdida la llave de acceso «{ $passkey }»
history-passkey-stopped = La llave de acceso «{ $passkey }» dejó de funcionar al acabar la recuperación
history-passkey-copied = Se rechazó la llave de acceso «{ $passkey }», que pudo ser copiada
history-passkey-refused = Se rechazó una llave de acceso
history-signed-in = Se inició sesión con la llave de acceso «{ $passkey }»
history-signed-out = Se cerró la sesión
history-session-ended = Se cerró la sesión en otro dispositivo
history-sessions-ended = La aplicación cerró todas tus sesiones
history-codes-made = Se crearon diez códigos de respaldo nuevos (hoja { $number })
history-codes-confirmed = Se guardaron los códigos de respaldo y se aceptó que no hay otra forma de volver a entrar
history-code-used = Se usó un código de respaldo para empezar una recuperación
history-code-refused = Se rechazó un código de respaldo
history-recovery-held = La recuperación tiene que esperar hasta el { $time }
history-recovery-completed = Se terminó la recuperación
history-recovery-cancelled = Se canceló la recuperación en curso
history-approval-requested = La aplicación pidió tu aprobación
history-approval-granted = Se aprobó una solicitud con la llave de acceso «{ $passkey }»
history-approval-declined = Se rechazó una solicitud
history-other = Se modificó la cuenta

## Approvals

approve-title = Una solicitud para que la apruebes
approve-reference = Referencia: { $reference }
approve-text = Aprueba solo si lo has iniciado tú y todos los datos son correctos. Tu llave de acceso firma exactamente lo que ves aquí.
approve-button = Aprobar con una llave de acceso
approve-decline = Rechazar
approve-until = Caduca el { $time }.
approve-granted = Lo has aprobado.
approve-declined = Lo has rechazado. No se ha aprobado nada.
approve-expired = Esta solicitud ha caducado. No se ha aprobado nada.
approve-close = Puedes cerrar esta página.
approve-other-title = Esta solicitud no es para tu cuenta
approve-other-text = El enlace está incompleto o es para otra cuenta.
approve-other-link = Iniciar sesión en otra cuenta

## What worked

done-passkey-added = Se añadió la llave de acceso.
done-passkey-renamed = Se renombró la llave de acceso.
done-passkey-removed = Se quitó la llave de acceso.
done-passkey-lost = Esa llave de acceso ya no funciona y se han cerrado todas tus demás sesiones.
done-passkey-works = Esa llave de acceso funciona.
done-codes-confirmed = Tus códigos de respaldo están confirmados.
done-name-changed = Se cambió tu usuario o correo.
done-session-ended = Se cerró la sesión en ese dispositivo.
done-signed-out = Has cerrado sesión.
done-closed = Tu cuenta está cerrada. Puedes borrar sus llaves de acceso de tus dispositivos.
done-copied = Copiados
done-downloaded = Descargados

## What went wrong

error-title = No ha funcionado
error-restart = Empezar de nuevo
error-unknown = Algo ha fallado. Recarga la página e inténtalo de nuevo.
error-address = No hay ninguna página en esta dirección. Puede que el enlace esté incompleto o sea antiguo.
error-app = La aplicación que te ha enviado aquí no está bien configurada. Sus desarrolladores necesitan saber esto:
error-unavailable = El servicio no está disponible ahora mismo. Inténtalo de nuevo en un momento.
error-offline = No se puede conectar con el servicio. Revisa tu conexión e inténtalo de nuevo.
error-too-many = Ha habido demasiados intentos desde tu red. Segundos de espera: { $count }.
error-too-slow = Ha tardado demasiado. Inténtalo de nuevo.
error-signed-out = Tu sesión se cerró, desde otro dispositivo o porque se acabó el tiempo. Inicia sesión de nuevo.
error-unconfirmed = No se ha cambiado nada porque no confirmaste que eres tú.
error-unfinished = Primero termina de configurar o recuperar tu cuenta.
error-gone = Eso ya no existe. Recarga la página.
error-link = Este enlace ya se usó, ha caducado o no es para ti. Pide uno nuevo en la aplicación.
error-unsupported = Este navegador no puede usar llaves de acceso. Abre esta página en un Chrome, Edge, Firefox o Safari actual, y no dentro de otra aplicación.
error-cancelled = El diálogo de la llave de acceso se cerró o se agotó el tiempo. Inténtalo de nuevo cuando quieras.
error-already-enrolled = Ese dispositivo o llavero ya tiene una llave de acceso para esta cuenta, y los dispositivos que comparten llavero cuentan una sola vez. Inténtalo de nuevo con una llave de seguridad física, otro gestor de contraseñas u otro teléfono mediante código QR. O vuelve más tarde.
error-unsuitable = Ese dispositivo no puede proteger una llave de acceso con PIN, huella o cara. Configura un bloqueo de pantalla o usa otro dispositivo.
error-wrong-site = Las llaves de acceso no funcionan en esta dirección. Comprueba que estás en el sitio correcto.
error-passkey = Esa llave de acceso no sirve para iniciar sesión ni para aprobar. Prueba otra o recupera la cuenta con un código de respaldo.
error-few-passkeys = Una cuenta necesita dos llaves de acceso. Añade otra primero.
error-many-passkeys = Una cuenta admite como máximo 20 llaves de acceso. Quita una primero.
error-passkey-in-use = Has iniciado sesión con esa llave. Inicia sesión con la que vas a conservar e inténtalo de nuevo.
error-code = Ese usuario o correo y ese código de respaldo no coinciden, o el código ya se usó.
error-code-mismatch = Ese no es uno de los códigos más recientes sin usar. Revísalo y escríbelo de nuevo.
error-code-length = Un código de respaldo tiene 16 letras y dígitos, y este tiene { $count }.
error-code-script = Un código de respaldo solo tiene letras de la A a la Z y dígitos. Revisa el idioma del teclado.
error-code-several = Eso es más de un código de respaldo. Escribe solo uno.
error-acceptance = Marca la casilla para indicar que lo entiendes.
error-clipboard = El navegador no los ha copiado. Descárgalos o imprímelos.
error-name-taken = Ese usuario o correo ya está en uso. Inicia sesión si es tuyo o elige otro.
error-text-empty = Rellena ese campo.
error-text-long = Es demasiado largo. Usa como máximo { $count } caracteres.
error-text-hidden = Contiene caracteres ocultos. Escríbelo en lugar de pegarlo.
error-held = La recuperación aún no se puede terminar. Recarga la página para ver cuándo.
error-answered = Esta solicitud ya se respondió o ha caducado.
