CREATE TABLE delay_records (
    scenario VARCHAR NOT NULL,
    arrival_delay_s DOUBLE PRECISION,
    planned_arrival TIMESTAMP WITHOUT TIME ZONE,
    actual_arrival TIMESTAMP WITHOUT TIME ZONE,
    station_id VARCHAR,
    category VARCHAR,
    date DATE,
    cancelled BOOLEAN
);

CREATE TABLE habit_checks (
    scenario VARCHAR NOT NULL,
    habit VARCHAR NOT NULL,
    state VARCHAR NOT NULL,
    cases BIGINT NOT NULL,
    exceptions BIGINT NOT NULL,
    message VARCHAR NOT NULL
);

CREATE TABLE habit_exceptions (
    scenario VARCHAR NOT NULL,
    habit VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    other_train_id VARCHAR,
    station_id VARCHAR NOT NULL,
    excess_s BIGINT NOT NULL,
    message VARCHAR NOT NULL
);

CREATE TABLE incident_rates (
    scenario VARCHAR NOT NULL,
    level VARCHAR NOT NULL,
    subject_id VARCHAR NOT NULL,
    minor_per_train_hour DOUBLE PRECISION NOT NULL,
    minor_mean_s DOUBLE PRECISION NOT NULL,
    major_per_train_hour DOUBLE PRECISION NOT NULL,
    major_mean_s DOUBLE PRECISION NOT NULL,
    records BIGINT NOT NULL
);

CREATE TABLE lateness (
    scenario VARCHAR NOT NULL,
    level VARCHAR NOT NULL,
    subject_id VARCHAR NOT NULL,
    minutes BIGINT NOT NULL,
    records BIGINT NOT NULL,
    measured_share DOUBLE PRECISION NOT NULL,
    simulated_share DOUBLE PRECISION NOT NULL
);

CREATE TABLE layout_notes (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR,
    subject VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    rows BIGINT,
    message VARCHAR NOT NULL
);

CREATE TABLE proposal_stations (
    scenario VARCHAR NOT NULL,
    proposal_id VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    hours_won DOUBLE PRECISION NOT NULL,
    hours_lost DOUBLE PRECISION NOT NULL
);

CREATE TABLE proposals (
    scenario VARCHAR NOT NULL,
    proposal_id VARCHAR NOT NULL,
    rank BIGINT NOT NULL,
    kind VARCHAR NOT NULL,
    action VARCHAR NOT NULL,
    hours_saved DOUBLE PRECISION NOT NULL,
    hours_saved_low DOUBLE PRECISION NOT NULL,
    hours_saved_high DOUBLE PRECISION NOT NULL,
    hours_saved_per_day DOUBLE PRECISION,
    hours_saved_per_year DOUBLE PRECISION,
    estimated_hours_saved DOUBLE PRECISION NOT NULL,
    alone_hours_saved DOUBLE PRECISION NOT NULL,
    standing_hours_saved DOUBLE PRECISION,
    gain_percent DOUBLE PRECISION NOT NULL,
    total_gain_percent DOUBLE PRECISION NOT NULL,
    total_gain_low_percent DOUBLE PRECISION NOT NULL,
    total_gain_high_percent DOUBLE PRECISION NOT NULL,
    winning_trips DOUBLE PRECISION NOT NULL,
    losing_trips DOUBLE PRECISION NOT NULL,
    winners VARCHAR NOT NULL,
    losers VARCHAR NOT NULL,
    train_minutes DOUBLE PRECISION NOT NULL,
    train_km DOUBLE PRECISION,
    train_sets DOUBLE PRECISION NOT NULL,
    cost VARCHAR NOT NULL
);

CREATE TABLE proposed_calls (
    scenario VARCHAR NOT NULL,
    proposal_id VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_s BIGINT,
    departure_s BIGINT,
    stops BOOLEAN NOT NULL,
    min_ride_s BIGINT,
    min_dwell_s BIGINT NOT NULL,
    track BIGINT,
    can_board BOOLEAN NOT NULL,
    can_alight BOOLEAN NOT NULL,
    arrival_train_id VARCHAR,
    arrival_sequence BIGINT,
    departure_train_id VARCHAR,
    departure_sequence BIGINT
);

CREATE TABLE proposed_trains (
    scenario VARCHAR NOT NULL,
    proposal_id VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    role VARCHAR NOT NULL,
    like_train_id VARCHAR,
    stock_train_id VARCHAR,
    turns_into VARCHAR,
    min_turn_s BIGINT
);

CREATE TABLE section_occupations (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    from_station_id VARCHAR NOT NULL,
    to_station_id VARCHAR NOT NULL,
    track BIGINT NOT NULL,
    trains BIGINT NOT NULL,
    compressed_s BIGINT NOT NULL,
    occupation_share DOUBLE PRECISION NOT NULL,
    limit_share DOUBLE PRECISION NOT NULL
);

CREATE TABLE simulated_transfers (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    from_train_id VARCHAR NOT NULL,
    from_sequence BIGINT NOT NULL,
    to_train_id VARCHAR NOT NULL,
    to_sequence BIGINT NOT NULL,
    passengers DOUBLE PRECISION NOT NULL,
    missed_share DOUBLE PRECISION NOT NULL
);

CREATE TABLE track_shapes (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    points VARCHAR NOT NULL
);

CREATE TABLE train_counts (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    sequence BIGINT,
    passengers DOUBLE PRECISION NOT NULL
);

CREATE TABLE train_shifts (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    line_id VARCHAR,
    shift_s BIGINT,
    largest_shift_s BIGINT,
    longest_added_dwell_s BIGINT,
    minimum_run_s BIGINT NOT NULL,
    published_supplement_s BIGINT,
    supplement_s BIGINT NOT NULL,
    published_supplement_share DOUBLE PRECISION,
    supplement_share DOUBLE PRECISION
);

CREATE TABLE walks (
    scenario VARCHAR NOT NULL,
    from_station_id VARCHAR NOT NULL,
    to_station_id VARCHAR NOT NULL,
    walk_s BIGINT
);

ALTER TABLE call_loads ADD COLUMN passengers_per_train DOUBLE PRECISION;

ALTER TABLE call_loads ADD COLUMN standing_places BIGINT;

ALTER TABLE call_loads ADD COLUMN standing_passengers DOUBLE PRECISION;

ALTER TABLE call_loads ADD COLUMN standing_minutes DOUBLE PRECISION;

ALTER TABLE call_loads ADD COLUMN counted_passengers DOUBLE PRECISION;

ALTER TABLE network_sections ADD COLUMN tracks_source VARCHAR;

ALTER TABLE network_trains ADD COLUMN standing_places BIGINT;

ALTER TABLE pair_changes ADD COLUMN change_hours_per_day DOUBLE PRECISION;

ALTER TABLE pair_changes ADD COLUMN change_hours_per_year DOUBLE PRECISION;

ALTER TABLE routes ADD COLUMN source VARCHAR;

ALTER TABLE section_loads ADD COLUMN passengers_per_train DOUBLE PRECISION;

ALTER TABLE section_loads ADD COLUMN max_load_factor DOUBLE PRECISION;

ALTER TABLE section_loads ADD COLUMN standing_minutes DOUBLE PRECISION;

ALTER TABLE sections ADD COLUMN tracks_source VARCHAR;

ALTER TABLE station_changes ADD COLUMN change_hours_per_day DOUBLE PRECISION;

ALTER TABLE station_changes ADD COLUMN change_hours_per_year DOUBLE PRECISION;

ALTER TABLE trains ADD COLUMN standing_places BIGINT;

ALTER TABLE transfer_loads ADD COLUMN to_station_id VARCHAR;
