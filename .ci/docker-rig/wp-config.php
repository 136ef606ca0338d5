<?php
// The variables of the official image that the tests rely on.
foreach (['DB_HOST', 'DB_NAME', 'DB_USER', 'DB_PASSWORD'] as $name) {
    define($name, getenv("WORDPRESS_$name"));
}
$table_prefix = 'wp_';
eval(getenv('WORDPRESS_CONFIG_EXTRA') ?: '');
defined('ABSPATH') || define('ABSPATH', __DIR__ . '/');
require_once ABSPATH . 'wp-settings.php';
