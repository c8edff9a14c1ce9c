pub fn router(_: &shiqu_registrar::Registrar, _: bool) -> axum::Router { axum::Router::new() }
