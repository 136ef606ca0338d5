/** For `wp-config.php`. The site's address follows the stack's, not what the database holds. */
export const CONFIG = `define('WP_HOME', getenv('WT_SITE_URL'));
define('WP_SITEURL', getenv('WT_SITE_URL'));
define('WP_ENVIRONMENT_TYPE', 'staging');
define('AUTOMATIC_UPDATER_DISABLED', true);`;

/** Runs before the server does, or the first visitor could finish the installation and become its administrator. */
const INSTALL = `define('WP_INSTALLING', true);
$_SERVER['HTTP_HOST'] = 'localhost';
function wp_new_blog_notification() {}
require 'wp-load.php';
require ABSPATH . 'wp-admin/includes/upgrade.php';
if (is_blog_installed()) exit;
add_filter('pre_http_request', function () { return new WP_Error('offline'); });
$password = getenv('WORDPRESS_ADMIN_PASSWORD') ?: wp_generate_password(32);
wp_install(getenv('WT_SITE_TITLE'), 'admin', 'admin@example.com', false, '', wp_slash($password));
$theme = wp_get_theme(getenv('WT_SITE_THEME'));
$folder = $theme->get_stylesheet_directory();
if (file_exists("$folder/composer.json") && !file_exists("$folder/vendor/autoload.php")) {
  echo "The theme is not activated, because its Composer packages are not installed.\\n";
} elseif (!$theme->errors()) {
  switch_theme($theme->get_stylesheet());
}`;

/** The image's entrypoint lays out the site only for a command that starts with `apache2`; with `-v` that ends at once. */
export const COMMAND = [
  "sh",
  "-c",
  'docker-entrypoint.sh apache2-foreground -v && php -r "$0" && exec apache2-foreground',
  INSTALL,
];
