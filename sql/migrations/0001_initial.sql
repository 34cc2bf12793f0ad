CREATE TABLE action_pair_costs (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    flow VARCHAR NOT NULL,
    minimum_minutes DOUBLE PRECISION NOT NULL,
    supplement_minutes DOUBLE PRECISION NOT NULL,
    weighted_supplement_minutes DOUBLE PRECISION NOT NULL
);

CREATE TABLE adjusted_timetable (
    scenario VARCHAR NOT NULL,
    plan VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_s BIGINT,
    departure_s BIGINT,
    track BIGINT,
    stops BOOLEAN NOT NULL,
    platform_id VARCHAR,
    arrival_delay_s BIGINT,
    departure_delay_s BIGINT
);

CREATE TABLE assumptions (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    rows BIGINT,
    message VARCHAR NOT NULL
);

CREATE TABLE bound_histogram (
    scenario VARCHAR NOT NULL,
    from_minutes BIGINT NOT NULL,
    od_pairs BIGINT NOT NULL,
    trips DOUBLE PRECISION NOT NULL,
    share DOUBLE PRECISION NOT NULL
);

CREATE TABLE call_loads (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    from_station_id VARCHAR,
    station_id VARCHAR NOT NULL,
    ride_passengers DOUBLE PRECISION NOT NULL,
    alightings DOUBLE PRECISION NOT NULL,
    transfers_off DOUBLE PRECISION NOT NULL,
    dwell_passengers DOUBLE PRECISION NOT NULL,
    transfers_on DOUBLE PRECISION NOT NULL,
    boardings DOUBLE PRECISION NOT NULL,
    ride_s BIGINT,
    ride_supplement_s BIGINT,
    dwell_s BIGINT,
    dwell_supplement_s BIGINT,
    mean_delay_s DOUBLE PRECISION,
    seats BIGINT,
    load_factor DOUBLE PRECISION
);

CREATE TABLE calls (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_s BIGINT,
    departure_s BIGINT,
    stops BOOLEAN,
    min_ride_s BIGINT,
    min_dwell_s BIGINT,
    track BIGINT,
    platform_id VARCHAR,
    can_board BOOLEAN,
    can_alight BOOLEAN
);

CREATE TABLE closures (
    scenario VARCHAR NOT NULL,
    plan VARCHAR NOT NULL,
    possession_id VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    to_station_id VARCHAR,
    platform_id VARCHAR,
    assumed_platforms VARCHAR,
    closed_tracks BIGINT NOT NULL,
    open_tracks BIGINT NOT NULL
);

CREATE TABLE corridor_times (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    origin_station_id VARCHAR NOT NULL,
    destination_station_id VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL,
    trains BIGINT NOT NULL,
    journey_minutes DOUBLE PRECISION NOT NULL,
    departure_wait_minutes DOUBLE PRECISION NOT NULL,
    arrival_wait_minutes DOUBLE PRECISION NOT NULL,
    excess_minutes DOUBLE PRECISION NOT NULL,
    least_excess_minutes DOUBLE PRECISION NOT NULL
);

CREATE TABLE couplings (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    leading_train_id VARCHAR NOT NULL,
    from_station_id VARCHAR NOT NULL,
    to_station_id VARCHAR NOT NULL
);

CREATE TABLE dated_calls (
    scenario VARCHAR NOT NULL,
    date DATE NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_s BIGINT,
    departure_s BIGINT,
    stops BOOLEAN,
    track BIGINT,
    platform_id VARCHAR,
    line_id VARCHAR,
    length_m DOUBLE PRECISION,
    turns_into VARCHAR,
    attached_to VARCHAR
);

CREATE TABLE even_spacing (
    scenario VARCHAR NOT NULL,
    line_id VARCHAR NOT NULL,
    tolerance_s BIGINT
);

CREATE TABLE expected_times (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    part VARCHAR NOT NULL,
    minimum_minutes DOUBLE PRECISION NOT NULL,
    supplement_minutes DOUBLE PRECISION NOT NULL,
    minutes DOUBLE PRECISION NOT NULL,
    passenger_hours DOUBLE PRECISION NOT NULL,
    share DOUBLE PRECISION NOT NULL
);

CREATE TABLE guaranteed_transfers (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    from_train_id VARCHAR NOT NULL,
    to_train_id VARCHAR NOT NULL,
    min_transfer_s BIGINT,
    max_transfer_s BIGINT NOT NULL
);

CREATE TABLE histograms (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    from_s BIGINT NOT NULL,
    until_s BIGINT NOT NULL,
    cases BIGINT NOT NULL,
    passengers DOUBLE PRECISION NOT NULL
);

CREATE TABLE import_notes (
    scenario VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    rows BIGINT,
    message VARCHAR NOT NULL
);

CREATE TABLE lower_bounds (
    scenario VARCHAR NOT NULL,
    bound VARCHAR NOT NULL,
    minutes_per_passenger DOUBLE PRECISION NOT NULL,
    gap DOUBLE PRECISION NOT NULL,
    proven BOOLEAN NOT NULL,
    description VARCHAR NOT NULL
);

CREATE TABLE measures (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    kpi VARCHAR NOT NULL,
    value DOUBLE PRECISION,
    unit VARCHAR NOT NULL
);

CREATE TABLE network_calls (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_s BIGINT,
    departure_s BIGINT,
    stops BOOLEAN,
    min_ride_s BIGINT,
    min_dwell_s BIGINT,
    track BIGINT,
    platform_id VARCHAR,
    can_board BOOLEAN,
    can_alight BOOLEAN
);

CREATE TABLE network_sections (
    scenario VARCHAR NOT NULL,
    from_station_id VARCHAR NOT NULL,
    to_station_id VARCHAR NOT NULL,
    length_km DOUBLE PRECISION,
    tracks BIGINT,
    headway_s BIGINT,
    delay_share DOUBLE PRECISION
);

CREATE TABLE network_stations (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    name VARCHAR,
    latitude DOUBLE PRECISION,
    longitude DOUBLE PRECISION,
    zone_id VARCHAR,
    tracks BIGINT,
    can_overtake BOOLEAN,
    can_turn BOOLEAN,
    can_shunt BOOLEAN,
    min_transfer_s BIGINT
);

CREATE TABLE network_trains (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    line_id VARCHAR,
    category VARCHAR,
    turns_into VARCHAR,
    min_turn_s BIGINT,
    length_m DOUBLE PRECISION,
    seats BIGINT,
    freight BOOLEAN,
    frozen BOOLEAN,
    max_shift_s BIGINT
);

CREATE TABLE od_bounds (
    scenario VARCHAR NOT NULL,
    origin_station_id VARCHAR NOT NULL,
    destination_station_id VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL,
    minutes DOUBLE PRECISION NOT NULL,
    shortest_route_minutes DOUBLE PRECISION NOT NULL,
    even_departures_minutes DOUBLE PRECISION NOT NULL,
    departure_slices_minutes DOUBLE PRECISION NOT NULL,
    arrival_slices_minutes DOUBLE PRECISION,
    route_combinations_minutes DOUBLE PRECISION,
    lower_bound_minutes DOUBLE PRECISION NOT NULL
);

CREATE TABLE od_times (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    origin_station_id VARCHAR NOT NULL,
    destination_station_id VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL,
    minutes DOUBLE PRECISION,
    journey_minutes DOUBLE PRECISION,
    transfers DOUBLE PRECISION
);

CREATE TABLE open_lines (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    open_line_id VARCHAR NOT NULL,
    neighbour_station_id VARCHAR,
    track BIGINT
);

CREATE TABLE optimised_timetable (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_s BIGINT,
    departure_s BIGINT
);

CREATE TABLE pair_changes (
    scenario VARCHAR NOT NULL,
    origin_station_id VARCHAR NOT NULL,
    destination_station_id VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL,
    before_minutes DOUBLE PRECISION NOT NULL,
    after_minutes DOUBLE PRECISION NOT NULL,
    change_minutes DOUBLE PRECISION NOT NULL,
    change_hours DOUBLE PRECISION NOT NULL
);

CREATE TABLE platform_assignments (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    platform_id VARCHAR,
    published_platform_id VARCHAR,
    occupation_id BIGINT NOT NULL,
    in_route_id VARCHAR,
    out_route_id VARCHAR
);

CREATE TABLE platform_blockers (
    scenario VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    occupation_id BIGINT NOT NULL,
    trains VARCHAR NOT NULL,
    platform_id VARCHAR NOT NULL,
    blocking_occupation_id BIGINT NOT NULL,
    blocking_trains VARCHAR NOT NULL,
    resource VARCHAR NOT NULL,
    shortfall_s BIGINT NOT NULL
);

CREATE TABLE platform_movements (
    scenario VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    occupation_id BIGINT NOT NULL,
    train_id VARCHAR NOT NULL,
    direction VARCHAR NOT NULL,
    neighbour_station_id VARCHAR,
    platform_id VARCHAR,
    open_line_id VARCHAR,
    route_id VARCHAR,
    begin_s BIGINT NOT NULL,
    end_s BIGINT NOT NULL
);

CREATE TABLE platform_occupations (
    scenario VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    occupation_id BIGINT NOT NULL,
    trains VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    platform_id VARCHAR,
    published_platform_id VARCHAR,
    pinned BOOLEAN NOT NULL,
    arrival_s BIGINT NOT NULL,
    departure_s BIGINT NOT NULL,
    begin_s BIGINT NOT NULL,
    end_s BIGINT NOT NULL,
    passengers DOUBLE PRECISION,
    reason VARCHAR
);

CREATE TABLE platform_overview (
    scenario VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    layout VARCHAR NOT NULL,
    platforms BIGINT NOT NULL,
    occupations BIGINT NOT NULL,
    unplatformed BIGINT NOT NULL,
    moved BIGINT NOT NULL,
    platform_conflicts BIGINT NOT NULL,
    route_conflicts BIGINT,
    tight_reuses BIGINT,
    close_reuses BIGINT,
    safe_reuses BIGINT,
    robustness BIGINT NOT NULL,
    platform_use DOUBLE PRECISION NOT NULL,
    status VARCHAR
);

CREATE TABLE platform_pins (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    platform_id VARCHAR NOT NULL
);

CREATE TABLE platform_reuses (
    scenario VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    resource VARCHAR NOT NULL,
    level VARCHAR NOT NULL,
    first_occupation_id BIGINT NOT NULL,
    second_occupation_id BIGINT NOT NULL,
    first_train_id VARCHAR NOT NULL,
    second_train_id VARCHAR NOT NULL,
    first_platform_id VARCHAR NOT NULL,
    second_platform_id VARCHAR NOT NULL,
    first_route_id VARCHAR,
    second_route_id VARCHAR,
    freed_s BIGINT NOT NULL,
    gap_s BIGINT NOT NULL
);

CREATE TABLE platform_shifts (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_shift_s BIGINT NOT NULL,
    departure_shift_s BIGINT NOT NULL
);

CREATE TABLE platforms (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    platform_id VARCHAR NOT NULL,
    length_m DOUBLE PRECISION
);

CREATE TABLE possession_candidates (
    scenario VARCHAR NOT NULL,
    possession_id VARCHAR NOT NULL,
    window_id VARCHAR NOT NULL
);

CREATE TABLE possession_plans (
    scenario VARCHAR NOT NULL,
    plan VARCHAR NOT NULL,
    possession_ids VARCHAR NOT NULL,
    starts TIMESTAMP WITHOUT TIME ZONE,
    ends TIMESTAMP WITHOUT TIME ZONE,
    rank BIGINT NOT NULL,
    train_minutes_kept DOUBLE PRECISION NOT NULL,
    cancelled_trains BIGINT NOT NULL,
    shortened_trains BIGINT NOT NULL,
    delayed_trains BIGINT NOT NULL,
    extra_minutes DOUBLE PRECISION,
    extra_transfers DOUBLE PRECISION,
    stranded_trips DOUBLE PRECISION,
    impact_minutes DOUBLE PRECISION,
    impact_minutes_per_passenger DOUBLE PRECISION
);

CREATE TABLE possession_windows (
    scenario VARCHAR NOT NULL,
    window_id VARCHAR NOT NULL,
    starts TIMESTAMP WITHOUT TIME ZONE,
    ends TIMESTAMP WITHOUT TIME ZONE,
    demand_factor DOUBLE PRECISION,
    max_possessions BIGINT
);

CREATE TABLE possessions (
    scenario VARCHAR NOT NULL,
    possession_id VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    plan VARCHAR,
    to_station_id VARCHAR,
    closed_tracks BIGINT,
    platform_id VARCHAR,
    starts TIMESTAMP WITHOUT TIME ZONE,
    ends TIMESTAMP WITHOUT TIME ZONE
);

CREATE TABLE proposed_windows (
    scenario VARCHAR NOT NULL,
    possession_id VARCHAR NOT NULL,
    window_id VARCHAR NOT NULL
);

CREATE TABLE punctuality (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    level VARCHAR NOT NULL,
    subject_id VARCHAR NOT NULL,
    arrivals BIGINT NOT NULL,
    mean_delay_s DOUBLE PRECISION NOT NULL,
    within_3_minutes DOUBLE PRECISION NOT NULL,
    within_6_minutes DOUBLE PRECISION NOT NULL
);

CREATE TABLE replacement_buses (
    scenario VARCHAR NOT NULL,
    plan VARCHAR NOT NULL,
    bus_id VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_s BIGINT,
    departure_s BIGINT
);

CREATE TABLE routes (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    route_id VARCHAR NOT NULL,
    open_line_id VARCHAR NOT NULL,
    platform_id VARCHAR NOT NULL,
    direction VARCHAR,
    length_m DOUBLE PRECISION,
    speed_kmh DOUBLE PRECISION,
    components VARCHAR,
    guessed BOOLEAN
);

CREATE TABLE search_history (
    scenario VARCHAR NOT NULL,
    step BIGINT NOT NULL,
    elapsed_s DOUBLE PRECISION NOT NULL,
    method VARCHAR NOT NULL,
    valid BOOLEAN NOT NULL,
    minutes_per_passenger DOUBLE PRECISION NOT NULL,
    best_minutes_per_passenger DOUBLE PRECISION,
    origin_wait_minutes DOUBLE PRECISION NOT NULL,
    ride_minutes DOUBLE PRECISION NOT NULL,
    dwell_minutes DOUBLE PRECISION NOT NULL,
    transfer_minutes DOUBLE PRECISION NOT NULL,
    transfer_penalty_minutes DOUBLE PRECISION NOT NULL,
    missed_transfer_minutes DOUBLE PRECISION NOT NULL,
    late_arrival_minutes DOUBLE PRECISION NOT NULL,
    knock_on_minutes DOUBLE PRECISION NOT NULL
);

CREATE TABLE section_loads (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    from_station_id VARCHAR NOT NULL,
    to_station_id VARCHAR NOT NULL,
    trains BIGINT NOT NULL,
    passengers DOUBLE PRECISION NOT NULL,
    seats BIGINT,
    load_factor DOUBLE PRECISION
);

CREATE TABLE sections (
    scenario VARCHAR NOT NULL,
    from_station_id VARCHAR NOT NULL,
    to_station_id VARCHAR NOT NULL,
    length_km DOUBLE PRECISION,
    tracks BIGINT,
    headway_s BIGINT,
    delay_share DOUBLE PRECISION
);

CREATE TABLE simulation_results (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    kpi VARCHAR NOT NULL,
    value DOUBLE PRECISION NOT NULL,
    low DOUBLE PRECISION,
    high DOUBLE PRECISION,
    formula_value DOUBLE PRECISION,
    unit VARCHAR NOT NULL
);

CREATE TABLE solver_runs (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    problem VARCHAR NOT NULL,
    status VARCHAR NOT NULL,
    objective DOUBLE PRECISION,
    bound DOUBLE PRECISION,
    gap DOUBLE PRECISION,
    seconds DOUBLE PRECISION NOT NULL
);

CREATE TABLE starting_timetable (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_s BIGINT,
    departure_s BIGINT
);

CREATE TABLE station_aliases (
    scenario VARCHAR NOT NULL,
    alias VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL
);

CREATE TABLE station_capacity (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    traffic VARCHAR NOT NULL,
    objective VARCHAR NOT NULL,
    layout VARCHAR NOT NULL,
    requested BIGINT NOT NULL,
    occupations BIGINT NOT NULL,
    supplementary BIGINT NOT NULL,
    occupations_gain DOUBLE PRECISION,
    max_occupations BIGINT NOT NULL,
    movements BIGINT NOT NULL,
    movements_gain DOUBLE PRECISION,
    platform_use DOUBLE PRECISION NOT NULL,
    platform_use_gain DOUBLE PRECISION NOT NULL,
    conflicts BIGINT NOT NULL,
    status VARCHAR
);

CREATE TABLE station_changes (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL,
    before_minutes DOUBLE PRECISION NOT NULL,
    after_minutes DOUBLE PRECISION NOT NULL,
    change_minutes DOUBLE PRECISION NOT NULL,
    change_hours DOUBLE PRECISION NOT NULL
);

CREATE TABLE station_counts (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    boardings DOUBLE PRECISION NOT NULL,
    alightings DOUBLE PRECISION
);

CREATE TABLE station_loads (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    boardings DOUBLE PRECISION NOT NULL,
    alightings DOUBLE PRECISION NOT NULL,
    ride_passengers DOUBLE PRECISION NOT NULL,
    ride_minutes DOUBLE PRECISION,
    dwell_passengers DOUBLE PRECISION NOT NULL,
    dwell_minutes DOUBLE PRECISION,
    transfer_passengers DOUBLE PRECISION NOT NULL,
    transfer_minutes DOUBLE PRECISION,
    missed_transfers DOUBLE PRECISION NOT NULL
);

CREATE TABLE station_od (
    scenario VARCHAR NOT NULL,
    origin_station_id VARCHAR NOT NULL,
    destination_station_id VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL
);

CREATE TABLE station_platforms (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    platform_id VARCHAR NOT NULL,
    position BIGINT NOT NULL,
    length_m DOUBLE PRECISION,
    assumed BOOLEAN NOT NULL
);

CREATE TABLE stations (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    name VARCHAR,
    latitude DOUBLE PRECISION,
    longitude DOUBLE PRECISION,
    zone_id VARCHAR,
    tracks BIGINT,
    can_overtake BOOLEAN,
    can_turn BOOLEAN,
    can_shunt BOOLEAN,
    min_transfer_s BIGINT
);

CREATE TABLE stored_assets (
    scenario VARCHAR NOT NULL,
    asset VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL,
    record VARCHAR NOT NULL
);

CREATE TABLE strategic_bound_histogram (
    scenario VARCHAR NOT NULL,
    from_minutes BIGINT NOT NULL,
    od_pairs BIGINT NOT NULL,
    trips DOUBLE PRECISION NOT NULL,
    share DOUBLE PRECISION NOT NULL
);

CREATE TABLE strategic_lower_bounds (
    scenario VARCHAR NOT NULL,
    bound VARCHAR NOT NULL,
    minutes_per_passenger DOUBLE PRECISION NOT NULL,
    gap DOUBLE PRECISION NOT NULL,
    proven BOOLEAN NOT NULL,
    description VARCHAR NOT NULL
);

CREATE TABLE strategic_od_bounds (
    scenario VARCHAR NOT NULL,
    origin_station_id VARCHAR NOT NULL,
    destination_station_id VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL,
    minutes DOUBLE PRECISION NOT NULL,
    shortest_route_minutes DOUBLE PRECISION NOT NULL,
    even_departures_minutes DOUBLE PRECISION NOT NULL,
    departure_slices_minutes DOUBLE PRECISION NOT NULL,
    arrival_slices_minutes DOUBLE PRECISION,
    route_combinations_minutes DOUBLE PRECISION,
    lower_bound_minutes DOUBLE PRECISION NOT NULL
);

CREATE TABLE strategic_timetable (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_s BIGINT,
    departure_s BIGINT
);

CREATE TABLE strategic_transfers (
    scenario VARCHAR NOT NULL,
    rank BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    from_train_id VARCHAR NOT NULL,
    to_train_id VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL,
    cumulative_share DOUBLE PRECISION NOT NULL,
    transfer_s BIGINT NOT NULL,
    min_transfer_s BIGINT NOT NULL
);

CREATE TABLE supplementary_trains (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    from_station_id VARCHAR,
    to_station_id VARCHAR,
    arrival_s BIGINT NOT NULL,
    dwell_s BIGINT,
    platform_id VARCHAR,
    length_m DOUBLE PRECISION
);

CREATE TABLE ticket_sales (
    scenario VARCHAR NOT NULL,
    origin_zone_id VARCHAR NOT NULL,
    destination_zone_id VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL
);

CREATE TABLE time_windows (
    scenario VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    train_id VARCHAR,
    event VARCHAR,
    from_s BIGINT NOT NULL,
    until_s BIGINT NOT NULL,
    closed BOOLEAN
);

CREATE TABLE timetable (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    sequence BIGINT NOT NULL,
    station_id VARCHAR NOT NULL,
    arrival_s BIGINT,
    departure_s BIGINT
);

CREATE TABLE train_changes (
    scenario VARCHAR NOT NULL,
    plan VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    change VARCHAR NOT NULL,
    from_station_id VARCHAR NOT NULL,
    to_station_id VARCHAR NOT NULL,
    delay_s BIGINT,
    possession_id VARCHAR,
    message VARCHAR NOT NULL
);

CREATE TABLE trains (
    scenario VARCHAR NOT NULL,
    train_id VARCHAR NOT NULL,
    line_id VARCHAR,
    category VARCHAR,
    turns_into VARCHAR,
    min_turn_s BIGINT,
    length_m DOUBLE PRECISION,
    seats BIGINT,
    freight BOOLEAN,
    frozen BOOLEAN,
    max_shift_s BIGINT
);

CREATE TABLE transfer_loads (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    from_train_id VARCHAR NOT NULL,
    from_sequence BIGINT NOT NULL,
    to_train_id VARCHAR NOT NULL,
    to_sequence BIGINT NOT NULL,
    passengers DOUBLE PRECISION NOT NULL,
    transfer_s BIGINT NOT NULL,
    supplement_s BIGINT NOT NULL,
    miss_chance DOUBLE PRECISION NOT NULL
);

CREATE TABLE trip_accounts (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    outcome VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL,
    share DOUBLE PRECISION
);

CREATE TABLE turnarounds (
    scenario VARCHAR NOT NULL,
    plan VARCHAR NOT NULL,
    station_id VARCHAR NOT NULL,
    train_id VARCHAR,
    sequence BIGINT,
    to_train_id VARCHAR,
    to_sequence BIGINT,
    turn_s BIGINT,
    shunted BOOLEAN NOT NULL
);

CREATE TABLE unmapped_sales (
    scenario VARCHAR NOT NULL,
    origin_zone_id VARCHAR NOT NULL,
    destination_zone_id VARCHAR NOT NULL,
    trips DOUBLE PRECISION NOT NULL
);

CREATE TABLE violations (
    scenario VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    timetable VARCHAR NOT NULL,
    rule VARCHAR NOT NULL,
    station_id VARCHAR,
    to_station_id VARCHAR,
    train_id VARCHAR,
    other_train_id VARCHAR,
    time_s BIGINT,
    shortfall_s BIGINT,
    message VARCHAR NOT NULL
);
