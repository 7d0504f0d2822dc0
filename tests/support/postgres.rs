//! A schema for each test, on the PostgreSQL server that `SBOXEQ_TEST_POSTGRES` names.

use sqlx::Connection;

/// A URL whose tables are nobody else's.
pub async fn new_schema() -> String {
    let server = std::env::var("SBOXEQ_TEST_POSTGRES").expect("SBOXEQ_TEST_POSTGRES names a scratch server");
    let schema = format!("test_{}", uuid::Uuid::now_v7().simple());
    let mut connection = sqlx::PgConnection::connect(&server).await.unwrap();
    sqlx::raw_sql(sqlx::AssertSqlSafe(format!("CREATE SCHEMA {schema}")))
        .execute(&mut connection)
        .await
        .unwrap();
    format!("{server}{}options=-c%20search_path%3D{schema}", if server.contains('?') { '&' } else { '?' })
}
