-- Synthetic regions and the paper's first example. Never edit a released dump.
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.amendment_results (
    run_id integer NOT NULL,
    "position" integer NOT NULL,
    amends integer NOT NULL,
    who text NOT NULL,
    amended_at timestamp without time zone NOT NULL,
    what text NOT NULL,
    why text NOT NULL,
    links text NOT NULL,
    added_spending double precision NOT NULL,
    added_shortage double precision NOT NULL,
    added_expiry double precision NOT NULL,
    added_penalties double precision NOT NULL,
    carried integer NOT NULL,
    changed_lines text NOT NULL,
    replanned_at timestamp without time zone,
    missed_products text NOT NULL
);
CREATE TABLE public.assumption_results (
    run_id integer NOT NULL,
    "position" integer NOT NULL,
    assumption text NOT NULL
);
CREATE TABLE public.bag_results (
    run_id integer NOT NULL,
    "position" integer NOT NULL,
    link text NOT NULL,
    from_facility text NOT NULL,
    to_facility text NOT NULL,
    blood_group text,
    expiry date NOT NULL,
    units integer NOT NULL,
    unit_id text,
    product_code text,
    arrives_from text
);
CREATE TABLE public.collection_results (
    run_id integer NOT NULL,
    "position" integer NOT NULL,
    date date NOT NULL,
    site text NOT NULL,
    route text NOT NULL,
    facility text NOT NULL,
    available date NOT NULL,
    blood_group text,
    units double precision NOT NULL,
    status text,
    CONSTRAINT ck_collection_results_units CHECK ((units >= (0)::double precision))
);
CREATE TABLE public.demand_history (
    series_id integer NOT NULL,
    date date NOT NULL,
    units double precision NOT NULL,
    CONSTRAINT ck_demand_history_units CHECK ((units >= (0)::double precision))
);
CREATE TABLE public.demand_points (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    shortage_penalty double precision,
    surplus_penalty double precision,
    demand_low double precision,
    demand_high double precision,
    demand_observations text NOT NULL,
    service_level double precision,
    demand_mean double precision,
    demand_variance double precision,
    CONSTRAINT ck_demand_points_demand_high CHECK ((demand_high >= demand_low)),
    CONSTRAINT ck_demand_points_demand_low CHECK ((demand_low >= (0)::double precision)),
    CONSTRAINT ck_demand_points_shortage_penalty CHECK ((shortage_penalty >= (0)::double precision)),
    CONSTRAINT ck_demand_points_surplus_penalty CHECK ((surplus_penalty >= (0)::double precision))
);
CREATE TABLE public.demand_series (
    series_id integer NOT NULL,
    region_id integer NOT NULL,
    facility text NOT NULL,
    product text NOT NULL,
    blood_group text NOT NULL
);
CREATE TABLE public.region_translations (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    "column" text NOT NULL,
    value text NOT NULL,
    means text NOT NULL
);
CREATE TABLE public.regions (
    region_id integer NOT NULL,
    name text NOT NULL,
    source text NOT NULL,
    fingerprint text NOT NULL,
    loaded_at timestamp without time zone NOT NULL,
    settings text NOT NULL,
    warnings text NOT NULL,
    retired_at timestamp without time zone,
    max_distance double precision,
    stock_digest text,
    stock_faults text,
    stock_loaded text,
    findings text
);
CREATE VIEW public.demand_records AS
 SELECT g.name AS region,
    COALESCE(t_facility.means, s.facility) AS facility,
    h.date,
    COALESCE(t_product.means, s.product) AS product,
    COALESCE(t_blood_group.means, s.blood_group) AS blood_group,
    h.units
   FROM (((((public.regions g
     JOIN public.demand_series s ON ((s.region_id = g.region_id)))
     LEFT JOIN public.region_translations t_facility ON (((t_facility.region_id = g.region_id) AND (t_facility."column" = 'facility'::text) AND (lower(t_facility.value) = lower(s.facility)))))
     LEFT JOIN public.region_translations t_product ON (((t_product.region_id = g.region_id) AND (t_product."column" = 'product'::text) AND (lower(t_product.value) = lower(s.product)))))
     LEFT JOIN public.region_translations t_blood_group ON (((t_blood_group.region_id = g.region_id) AND (t_blood_group."column" = 'blood_group'::text) AND (lower(t_blood_group.value) = lower(s.blood_group)))))
     JOIN public.demand_history h ON ((h.series_id = s.series_id)))
  WHERE ((('ignore'::text <> COALESCE(t_facility.means, ''::text)) AND ('ignore'::text <> COALESCE(t_product.means, ''::text))) AND ('ignore'::text <> COALESCE(t_blood_group.means, ''::text)));
CREATE TABLE public.demand_results (
    run_id integer NOT NULL,
    point_no integer NOT NULL,
    inputs_id integer NOT NULL,
    facility text NOT NULL,
    projected_demand double precision NOT NULL,
    expected_demand double precision NOT NULL,
    expected_shortage double precision NOT NULL,
    expected_surplus double precision NOT NULL,
    stockout_probability double precision NOT NULL,
    marginal_cost double precision,
    history_stockout_rate double precision,
    history_periods double precision,
    CONSTRAINT ck_demand_results_projected_demand CHECK ((projected_demand >= (0)::double precision)),
    CONSTRAINT ck_demand_results_stockout_probability CHECK (((stockout_probability >= (0)::double precision) AND (stockout_probability <= (1)::double precision)))
);
CREATE TABLE public.dispatch_totals (
    run_id integer NOT NULL,
    date date NOT NULL,
    on_hand double precision NOT NULL,
    collected double precision NOT NULL,
    shipped double precision NOT NULL,
    daily_demand double precision NOT NULL,
    expected_shortage double precision NOT NULL,
    expected_expiry double precision NOT NULL,
    trips double precision,
    expected_urgent double precision,
    expected_urgent_cost double precision,
    made double precision
);
CREATE TABLE public.runs (
    run_id integer NOT NULL,
    region_id integer NOT NULL,
    inputs_id integer,
    purpose text NOT NULL,
    status text NOT NULL,
    started_at timestamp without time zone NOT NULL,
    method text NOT NULL,
    algorithm text,
    changes text NOT NULL,
    reason text,
    objective double precision,
    operating_cost double precision,
    discard_cost double precision,
    risk_cost double precision,
    shortage_cost double precision,
    surplus_cost double precision,
    risk double precision,
    collected double precision,
    delivered double precision,
    wasted double precision,
    expected_demand double precision,
    expected_shortage double precision,
    balance double precision,
    gap double precision,
    mismatch double precision,
    versions text NOT NULL,
    digest text NOT NULL,
    checksums text NOT NULL,
    kind text,
    product text,
    CONSTRAINT ck_runs_outcome CHECK ((((status = 'optimal'::text) AND (inputs_id IS NOT NULL) AND (objective IS NOT NULL) AND (gap IS NOT NULL)) OR ((status = 'failed'::text) AND (reason IS NOT NULL) AND (objective IS NULL)) OR ((status = 'checked'::text) AND (inputs_id IS NOT NULL) AND (kind IS NOT NULL)))),
    CONSTRAINT ck_runs_purpose CHECK ((purpose = ANY (ARRAY['plan'::text, 'what_if'::text]))),
    CONSTRAINT ck_runs_status CHECK ((status = ANY (ARRAY['optimal'::text, 'checked'::text, 'failed'::text])))
);
CREATE VIEW public.dispatch_amendments AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    t.date,
    x.amends,
    x.who,
    x.amended_at,
    x.what,
    x.why,
    x.added_spending,
    x.added_shortage,
    x.added_expiry,
    x.added_penalties
   FROM (((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.dispatch_totals t ON ((t.run_id = r.run_id)))
     JOIN public.amendment_results x ON ((x.run_id = r.run_id)))
  WHERE (x.carried = 0);
CREATE VIEW public.dispatch_assumptions AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    x."position",
    x.assumption
   FROM ((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.assumption_results x ON ((x.run_id = r.run_id)))
  WHERE (r.kind = 'dispatch'::text);
CREATE VIEW public.dispatch_bags AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    t.date,
    x.link,
    x.from_facility,
    x.to_facility,
    x.blood_group,
    x.expiry,
    x.units,
    x.unit_id,
    x.product_code,
    x.arrives_from,
        CASE
            WHEN (EXISTS ( SELECT 1
               FROM (public.runs later
                 JOIN public.dispatch_totals d ON ((d.run_id = later.run_id)))
              WHERE ((later.region_id = r.region_id) AND (later.purpose = 'plan'::text) AND (later.status = 'checked'::text) AND (later.run_id > r.run_id) AND (later.product = r.product) AND (d.date = t.date)))) THEN 1
            ELSE 0
        END AS replaced
   FROM (((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.dispatch_totals t ON ((t.run_id = r.run_id)))
     JOIN public.bag_results x ON ((x.run_id = r.run_id)))
  WHERE (r.purpose = 'plan'::text);
CREATE TABLE public.inputs (
    inputs_id integer NOT NULL,
    network_id integer NOT NULL,
    risk_aversion double precision NOT NULL,
    period text NOT NULL,
    as_of date,
    settings text NOT NULL,
    digest text NOT NULL,
    checksums text NOT NULL,
    CONSTRAINT ck_inputs_risk_aversion CHECK ((risk_aversion >= (0)::double precision))
);
CREATE TABLE public.network_links (
    network_id integer NOT NULL,
    link_no integer NOT NULL,
    link text NOT NULL,
    from_facility text NOT NULL,
    to_facility text NOT NULL,
    multiplier double precision NOT NULL,
    capacity double precision,
    cost_linear double precision NOT NULL,
    cost_quadratic double precision NOT NULL,
    cost_power double precision NOT NULL,
    cost_exponent double precision NOT NULL,
    discard_per_wasted_unit double precision NOT NULL,
    discard_linear double precision NOT NULL,
    discard_quadratic double precision NOT NULL,
    risk_linear double precision NOT NULL,
    risk_quadratic double precision NOT NULL,
    days integer,
    weekdays text,
    blood_group text,
    fixed_cost double precision,
    round text,
    urgent_cost double precision,
    notice integer,
    multiplier_sd double precision,
    CONSTRAINT ck_network_links_capacity CHECK ((capacity >= (0)::double precision)),
    CONSTRAINT ck_network_links_cost_exponent CHECK ((cost_exponent >= (1)::double precision)),
    CONSTRAINT ck_network_links_cost_linear CHECK ((cost_linear >= (0)::double precision)),
    CONSTRAINT ck_network_links_cost_power CHECK ((cost_power >= (0)::double precision)),
    CONSTRAINT ck_network_links_cost_quadratic CHECK ((cost_quadratic >= (0)::double precision)),
    CONSTRAINT ck_network_links_discard_linear CHECK ((discard_linear >= (0)::double precision)),
    CONSTRAINT ck_network_links_discard_per_wasted_unit CHECK ((discard_per_wasted_unit >= (0)::double precision)),
    CONSTRAINT ck_network_links_discard_quadratic CHECK ((discard_quadratic >= (0)::double precision)),
    CONSTRAINT ck_network_links_multiplier CHECK (((multiplier > (0)::double precision) AND (multiplier <= (1)::double precision))),
    CONSTRAINT ck_network_links_risk_linear CHECK ((risk_linear >= (0)::double precision)),
    CONSTRAINT ck_network_links_risk_quadratic CHECK ((risk_quadratic >= (0)::double precision))
);
CREATE VIEW public.dispatch_collections AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    x.date,
    x.site,
    x.route,
    x.facility,
    x.available,
    x.blood_group,
    x.units,
    x.status,
    l.link,
    (x.units * l.multiplier) AS expected_turnout,
    (x.date - COALESCE(l.notice, 0)) AS book_by,
    COALESCE(l.fixed_cost, (0.0)::double precision) AS link_fixed_cost
   FROM ((((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.collection_results x ON ((x.run_id = r.run_id)))
     LEFT JOIN public.inputs i ON ((i.inputs_id = r.inputs_id)))
     LEFT JOIN public.network_links l ON (((l.network_id = i.network_id) AND (l.link = ((x.route)::json ->> 0)))))
  WHERE (r.kind = 'dispatch'::text);
CREATE TABLE public.expiry_results (
    run_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    blood_group text,
    expiry date NOT NULL,
    units integer NOT NULL,
    expected_expiry_unless_moved double precision NOT NULL,
    moved integer NOT NULL
);
CREATE VIEW public.dispatch_expiring AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    x.facility,
    x.blood_group,
    x.expiry,
    x.units,
    x.expected_expiry_unless_moved,
    x.moved
   FROM ((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.expiry_results x ON ((x.run_id = r.run_id)))
  WHERE (r.kind = 'dispatch'::text);
CREATE TABLE public.input_firm_orders (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    link text NOT NULL,
    date date,
    weekdays text,
    blood_group text,
    units integer NOT NULL,
    reason text
);
CREATE VIEW public.dispatch_firm_orders AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    x.link,
    x.date,
    x.weekdays,
    x.blood_group,
    x.units,
    x.reason
   FROM ((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.input_firm_orders x ON ((x.inputs_id = r.inputs_id)))
  WHERE (r.kind = 'dispatch'::text);
CREATE TABLE public.production_results (
    run_id integer NOT NULL,
    "position" integer NOT NULL,
    date date NOT NULL,
    facility text NOT NULL,
    route text NOT NULL,
    blood_group text,
    units integer NOT NULL,
    expected_units double precision NOT NULL,
    to_facility text NOT NULL,
    available date NOT NULL,
    expiry date,
    status text NOT NULL
);
CREATE VIEW public.dispatch_production AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    x.date,
    x.facility,
    x.route,
    x.blood_group,
    x.units,
    x.expected_units,
    x.to_facility,
    x.available,
    x.expiry,
    x.status
   FROM ((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.production_results x ON ((x.run_id = r.run_id)));
CREATE TABLE public.shelf_results (
    run_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    blood_group text,
    on_hand integer NOT NULL,
    received integer NOT NULL,
    sent integer NOT NULL,
    days_of_stock double precision,
    stockout_probability double precision NOT NULL,
    expected_expiry double precision NOT NULL,
    daily_demand double precision NOT NULL,
    expected_shortage double precision NOT NULL,
    urgent_probability double precision,
    expected_urgent double precision,
    expected_urgent_cost double precision,
    next_van date
);
CREATE VIEW public.dispatch_shelves AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    x.facility,
    x.blood_group,
    x.on_hand,
    x.received,
    x.sent,
    x.days_of_stock,
    x.stockout_probability,
    x.expected_expiry,
    x.daily_demand,
    x.expected_shortage,
    COALESCE(x.urgent_probability, (0.0)::double precision) AS urgent_probability,
    COALESCE(x.expected_urgent, (0.0)::double precision) AS expected_urgent,
    COALESCE(x.expected_urgent_cost, (0.0)::double precision) AS expected_urgent_cost,
    x.next_van
   FROM ((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.shelf_results x ON ((x.run_id = r.run_id)))
  WHERE (r.kind = 'dispatch'::text);
CREATE TABLE public.shipment_results (
    run_id integer NOT NULL,
    "position" integer NOT NULL,
    link text NOT NULL,
    from_facility text NOT NULL,
    to_facility text NOT NULL,
    blood_group text,
    expiry date NOT NULL,
    units integer NOT NULL,
    reason text,
    CONSTRAINT ck_shipment_results_units CHECK ((units >= 0))
);
CREATE VIEW public.dispatch_shipments AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    x.link,
    x.from_facility,
    x.to_facility,
    x.blood_group,
    x.expiry,
    x.units,
    x.reason,
    l.round
   FROM ((((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.shipment_results x ON ((x.run_id = r.run_id)))
     JOIN public.inputs i ON ((i.inputs_id = r.inputs_id)))
     JOIN public.network_links l ON (((l.network_id = i.network_id) AND (l.link = x.link))))
  WHERE (r.kind = 'dispatch'::text);
CREATE TABLE public.input_stock (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    blood_group text,
    expiry date NOT NULL,
    available date NOT NULL,
    units integer NOT NULL,
    unit_id text,
    product_code text
);
CREATE VIEW public.dispatch_stock AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    x.facility,
    x.blood_group,
    x.expiry,
    x.available,
    x.units,
    x.unit_id,
    x.product_code
   FROM ((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.input_stock x ON ((x.inputs_id = r.inputs_id)))
  WHERE (r.kind = 'dispatch'::text);
CREATE VIEW public.dispatch_summary AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    r.purpose,
    r.status,
    r.started_at,
    i.as_of,
    t.date,
    t.on_hand,
    t.collected,
    t.shipped,
    t.daily_demand,
    t.expected_shortage,
    t.expected_expiry,
    r.reason,
    r.changes,
    i.settings,
    r.versions,
    i.digest AS inputs_digest,
    r.digest,
    t.trips,
    t.expected_urgent,
    t.expected_urgent_cost,
    t.made
   FROM (((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     LEFT JOIN public.inputs i ON ((i.inputs_id = r.inputs_id)))
     LEFT JOIN public.dispatch_totals t ON ((t.run_id = r.run_id)))
  WHERE (r.kind = 'dispatch'::text);
CREATE TABLE public.input_rounds (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    round text NOT NULL,
    fixed_cost double precision NOT NULL
);
CREATE VIEW public.dispatch_trips AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    t.date,
    x.link,
    x.from_facility,
    x.to_facility,
    l.round,
    sum(x.units) AS units,
    COALESCE(l.fixed_cost, (0.0)::double precision) AS link_fixed_cost,
    COALESCE(v.fixed_cost, (0.0)::double precision) AS round_fixed_cost
   FROM ((((((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.dispatch_totals t ON ((t.run_id = r.run_id)))
     JOIN public.shipment_results x ON ((x.run_id = r.run_id)))
     JOIN public.inputs i ON ((i.inputs_id = r.inputs_id)))
     JOIN public.network_links l ON (((l.network_id = i.network_id) AND (l.link = x.link))))
     LEFT JOIN public.input_rounds v ON (((v.inputs_id = r.inputs_id) AND (v.round = l.round))))
  GROUP BY r.run_id, g.name, r.product, t.date, x.link, x.from_facility, x.to_facility, l.round, l.fixed_cost, v.fixed_cost;
CREATE TABLE public.warnings (
    run_id integer NOT NULL,
    "position" integer NOT NULL,
    warning text NOT NULL,
    code text,
    subject text,
    severity text
);
CREATE VIEW public.dispatch_warnings AS
 SELECT r.run_id,
    g.name AS region,
    r.product,
    x."position",
    x.warning
   FROM ((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.warnings x ON ((x.run_id = r.run_id)))
  WHERE (r.kind = 'dispatch'::text);
CREATE TABLE public.facilities (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    kind text NOT NULL,
    name text NOT NULL,
    latitude double precision,
    longitude double precision,
    holds_stock text,
    source text,
    CONSTRAINT ck_facilities_kind CHECK ((kind = ANY (ARRAY['origin'::text, 'collection_site'::text, 'blood_center'::text, 'component_lab'::text, 'storage_facility'::text, 'distribution_center'::text, 'demand_point'::text])))
);
CREATE TABLE public.facility_results (
    run_id integer NOT NULL,
    facility_no integer NOT NULL,
    network_id integer NOT NULL,
    price double precision NOT NULL
);
CREATE TABLE public.input_blood_groups (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    blood_group text,
    donor_share double precision NOT NULL
);
CREATE TABLE public.input_calendar (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    link text NOT NULL,
    date date NOT NULL,
    until date NOT NULL,
    capacity double precision NOT NULL
);
CREATE TABLE public.input_components (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    made_from text NOT NULL,
    product text NOT NULL,
    yield double precision NOT NULL,
    cost double precision NOT NULL
);
CREATE TABLE public.input_demand (
    inputs_id integer NOT NULL,
    point_no integer NOT NULL,
    network_id integer NOT NULL,
    facility text NOT NULL,
    shortage_penalty double precision NOT NULL,
    surplus_penalty double precision NOT NULL,
    distribution text NOT NULL,
    demand_low double precision NOT NULL,
    demand_high double precision NOT NULL,
    observations integer NOT NULL,
    sample text,
    service_level double precision,
    demand_mean double precision,
    demand_variance double precision,
    CONSTRAINT ck_input_demand_demand_high CHECK ((demand_high >= demand_low)),
    CONSTRAINT ck_input_demand_demand_low CHECK ((demand_low >= (0)::double precision)),
    CONSTRAINT ck_input_demand_shortage_penalty CHECK ((shortage_penalty >= (0)::double precision)),
    CONSTRAINT ck_input_demand_surplus_penalty CHECK ((surplus_penalty >= (0)::double precision))
);
CREATE TABLE public.input_forecast (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    blood_group text,
    mean text NOT NULL,
    variance text NOT NULL
);
CREATE TABLE public.input_link_fits (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    network_id integer NOT NULL,
    link text NOT NULL,
    observations integer NOT NULL,
    multiplier_fitted integer NOT NULL,
    cost_fitted integer NOT NULL,
    fixed_cost double precision,
    r_squared double precision
);
CREATE TABLE public.input_maximum_stock (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    blood_group text,
    units integer NOT NULL
);
CREATE TABLE public.input_minimum_stock (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    blood_group text,
    units integer NOT NULL
);
CREATE TABLE public.input_product (
    inputs_id integer NOT NULL,
    "position" integer NOT NULL,
    name text NOT NULL,
    shelf_life integer NOT NULL,
    compatibility text NOT NULL,
    substitution_penalty double precision NOT NULL,
    expiry_cost double precision NOT NULL,
    holding_cost double precision NOT NULL,
    forecast_days integer
);
CREATE VIEW public.latest_dispatches AS
 SELECT s.run_id,
    s.region,
    s.product,
    s.purpose,
    s.status,
    s.started_at,
    s.as_of,
    s.date,
    s.on_hand,
    s.collected,
    s.shipped,
    s.daily_demand,
    s.expected_shortage,
    s.expected_expiry,
    s.reason,
    s.changes,
    s.settings,
    s.versions,
    s.inputs_digest,
    s.digest,
        CASE
            WHEN (EXISTS ( SELECT 1
               FROM public.runs f
              WHERE ((f.region_id = newest.region_id) AND (f.purpose = 'plan'::text) AND (f.status = 'failed'::text) AND (f.run_id > s.run_id) AND (f.kind = 'dispatch'::text) AND (f.product = s.product)))) THEN 1
            ELSE 0
        END AS later_run_failed,
    s.trips,
    s.expected_urgent,
    s.expected_urgent_cost,
    s.made
   FROM (( SELECT runs.region_id,
            max(runs.run_id) AS run_id
           FROM public.runs
          WHERE ((runs.purpose = 'plan'::text) AND (runs.status = 'checked'::text))
          GROUP BY runs.region_id, runs.product) newest
     JOIN public.dispatch_summary s ON ((s.run_id = newest.run_id)));
CREATE VIEW public.run_summary AS
 SELECT r.run_id,
    g.name AS region,
    r.purpose,
    r.status,
    r.started_at,
    i.as_of,
    i.period,
    r.method,
    r.algorithm,
    r.objective,
    r.operating_cost,
    r.discard_cost,
    r.risk_cost,
    r.shortage_cost,
    r.surplus_cost,
    r.risk,
    i.risk_aversion,
    r.collected,
    r.delivered,
    r.wasted,
    r.expected_demand,
    r.expected_shortage,
    r.gap,
    r.balance,
    r.mismatch,
    r.reason,
    r.changes,
    i.settings,
    r.versions,
    i.digest AS inputs_digest,
    r.digest
   FROM ((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     LEFT JOIN public.inputs i ON ((i.inputs_id = r.inputs_id)))
  WHERE (r.kind IS NULL);
CREATE VIEW public.latest_plans AS
 SELECT s.run_id,
    s.region,
    s.purpose,
    s.status,
    s.started_at,
    s.as_of,
    s.period,
    s.method,
    s.algorithm,
    s.objective,
    s.operating_cost,
    s.discard_cost,
    s.risk_cost,
    s.shortage_cost,
    s.surplus_cost,
    s.risk,
    s.risk_aversion,
    s.collected,
    s.delivered,
    s.wasted,
    s.expected_demand,
    s.expected_shortage,
    s.gap,
    s.balance,
    s.mismatch,
    s.reason,
    s.changes,
    s.settings,
    s.versions,
    s.inputs_digest,
    s.digest,
        CASE
            WHEN (EXISTS ( SELECT 1
               FROM public.runs f
              WHERE ((f.region_id = g.region_id) AND (f.purpose = 'plan'::text) AND (f.status = 'failed'::text) AND (f.run_id > s.run_id) AND (f.kind IS NULL)))) THEN 1
            ELSE 0
        END AS later_run_failed
   FROM (public.regions g
     JOIN public.run_summary s ON ((s.run_id = ( SELECT max(p.run_id) AS max
           FROM public.runs p
          WHERE ((p.region_id = g.region_id) AND (p.purpose = 'plan'::text) AND (p.status = 'optimal'::text))))));
CREATE TABLE public.link_history (
    series_id integer NOT NULL,
    date date NOT NULL,
    units_in double precision NOT NULL,
    units_out double precision,
    cost double precision,
    CONSTRAINT ck_link_history_cost CHECK ((cost >= (0)::double precision)),
    CONSTRAINT ck_link_history_units_in CHECK ((units_in >= (0)::double precision)),
    CONSTRAINT ck_link_history_units_out CHECK ((units_out >= (0)::double precision))
);
CREATE TABLE public.link_results (
    run_id integer NOT NULL,
    link_no integer NOT NULL,
    network_id integer NOT NULL,
    flow double precision NOT NULL,
    waste double precision NOT NULL,
    capacity_worth double precision,
    capacity_worth_confirmed double precision,
    loss_worth double precision,
    loss_worth_confirmed double precision,
    CONSTRAINT ck_link_results_flow CHECK ((flow >= (0)::double precision)),
    CONSTRAINT ck_link_results_waste CHECK ((waste >= (0)::double precision))
);
CREATE TABLE public.link_series (
    series_id integer NOT NULL,
    region_id integer NOT NULL,
    link text NOT NULL
);
CREATE TABLE public.links (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    link text NOT NULL,
    from_facility text NOT NULL,
    to_facility text NOT NULL,
    multiplier double precision,
    capacity double precision,
    cost_linear double precision,
    cost_quadratic double precision,
    cost_power double precision,
    cost_exponent double precision,
    discard_per_wasted_unit double precision,
    discard_linear double precision,
    discard_quadratic double precision,
    risk_linear double precision,
    risk_quadratic double precision,
    days integer,
    weekdays text,
    product text,
    blood_group text,
    fixed_cost double precision,
    round text,
    urgent_cost double precision,
    notice integer,
    multiplier_sd double precision,
    CONSTRAINT ck_links_capacity CHECK ((capacity >= (0)::double precision)),
    CONSTRAINT ck_links_cost_exponent CHECK ((cost_exponent >= (1)::double precision)),
    CONSTRAINT ck_links_cost_linear CHECK ((cost_linear >= (0)::double precision)),
    CONSTRAINT ck_links_cost_power CHECK ((cost_power >= (0)::double precision)),
    CONSTRAINT ck_links_cost_quadratic CHECK ((cost_quadratic >= (0)::double precision)),
    CONSTRAINT ck_links_discard_linear CHECK ((discard_linear >= (0)::double precision)),
    CONSTRAINT ck_links_discard_per_wasted_unit CHECK ((discard_per_wasted_unit >= (0)::double precision)),
    CONSTRAINT ck_links_discard_quadratic CHECK ((discard_quadratic >= (0)::double precision)),
    CONSTRAINT ck_links_multiplier CHECK (((multiplier > (0)::double precision) AND (multiplier <= (1)::double precision))),
    CONSTRAINT ck_links_risk_linear CHECK ((risk_linear >= (0)::double precision)),
    CONSTRAINT ck_links_risk_quadratic CHECK ((risk_quadratic >= (0)::double precision))
);
CREATE TABLE public.network_facilities (
    network_id integer NOT NULL,
    facility_no integer NOT NULL,
    facility text NOT NULL,
    kind text NOT NULL,
    name text NOT NULL,
    latitude double precision,
    longitude double precision,
    holds_stock integer,
    source text,
    CONSTRAINT ck_network_facilities_kind CHECK ((kind = ANY (ARRAY['origin'::text, 'collection_site'::text, 'blood_center'::text, 'component_lab'::text, 'storage_facility'::text, 'distribution_center'::text, 'demand_point'::text])))
);
CREATE TABLE public.networks (
    network_id integer NOT NULL,
    digest text NOT NULL,
    checksums text NOT NULL
);
CREATE TABLE public.path_results (
    run_id integer NOT NULL,
    path integer NOT NULL,
    point_no integer NOT NULL,
    mu double precision NOT NULL,
    flow double precision NOT NULL,
    CONSTRAINT ck_path_results_flow CHECK ((flow >= (0)::double precision)),
    CONSTRAINT ck_path_results_mu CHECK ((mu >= (0)::double precision))
);
CREATE TABLE public.path_steps (
    run_id integer NOT NULL,
    path integer NOT NULL,
    "position" integer NOT NULL,
    link_no integer NOT NULL,
    alpha_ap double precision NOT NULL,
    CONSTRAINT ck_path_steps_alpha_ap CHECK ((alpha_ap >= (0)::double precision))
);
CREATE TABLE public.region_blood_groups (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    blood_group text NOT NULL,
    donor_share double precision,
    patient_share double precision
);
CREATE TABLE public.region_calendar (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    link text NOT NULL,
    date date NOT NULL,
    until date,
    capacity double precision NOT NULL
);
CREATE TABLE public.region_components (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    made_from text NOT NULL,
    product text NOT NULL,
    yield double precision NOT NULL,
    cost double precision
);
CREATE TABLE public.region_demand_forecast (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    date date NOT NULL,
    units double precision NOT NULL,
    product text,
    blood_group text,
    variance double precision
);
CREATE TABLE public.region_distances (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    from_facility text NOT NULL,
    to_facility text NOT NULL,
    distance double precision NOT NULL
);
CREATE TABLE public.region_firm_orders (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    link text NOT NULL,
    units integer NOT NULL,
    date date,
    weekdays text,
    product text,
    blood_group text,
    reason text
);
CREATE TABLE public.region_maximum_stock (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    units integer NOT NULL,
    product text,
    blood_group text
);
CREATE TABLE public.region_minimum_stock (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    units integer NOT NULL,
    product text,
    blood_group text
);
CREATE TABLE public.region_products (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    product text NOT NULL,
    shelf_life integer NOT NULL,
    compatibility text,
    shortage_penalty double precision,
    substitution_penalty double precision,
    expiry_cost double precision,
    holding_cost double precision
);
CREATE TABLE public.region_rounds (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    round text NOT NULL,
    fixed_cost double precision NOT NULL
);
CREATE TABLE public.region_stock (
    region_id integer NOT NULL,
    "position" integer NOT NULL,
    facility text NOT NULL,
    product text,
    blood_group text,
    expiry date,
    units integer,
    unit_id text,
    available date,
    counted date,
    product_code text,
    status text
);
CREATE TABLE public.replay_by_day (
    study_id integer NOT NULL,
    "position" integer NOT NULL,
    scenario text NOT NULL,
    policy text NOT NULL,
    date date,
    cost double precision,
    demand integer,
    short integer,
    expired integer,
    substituted integer,
    held integer
);
CREATE TABLE public.replay_by_facility (
    study_id integer NOT NULL,
    "position" integer NOT NULL,
    scenario text NOT NULL,
    policy text NOT NULL,
    facility text,
    demand integer,
    short integer,
    expired integer,
    substituted integer,
    days_of_stock double precision
);
CREATE TABLE public.replay_by_group (
    study_id integer NOT NULL,
    "position" integer NOT NULL,
    scenario text NOT NULL,
    policy text NOT NULL,
    blood_group text,
    demand integer,
    short integer,
    expired integer,
    substituted integer,
    days_of_stock double precision
);
CREATE TABLE public.studies (
    study_id integer NOT NULL,
    region_id integer NOT NULL,
    inputs_id integer NOT NULL,
    kind text NOT NULL,
    started_at timestamp without time zone NOT NULL,
    versions text NOT NULL,
    history text,
    CONSTRAINT ck_studies_kind CHECK ((kind = ANY (ARRAY['sweep'::text, 'outages'::text, 'backtest'::text, 'replay'::text])))
);
CREATE VIEW public.replay_days AS
 SELECT s.study_id,
    g.name AS region,
    p.name AS product,
    x.scenario,
    x.policy,
    x.date,
    x.cost,
    x.demand,
    x.short,
    x.expired,
    x.substituted,
    x.held
   FROM (((public.studies s
     JOIN public.regions g ON ((g.region_id = s.region_id)))
     JOIN public.input_product p ON ((p.inputs_id = s.inputs_id)))
     JOIN public.replay_by_day x ON ((x.study_id = s.study_id)));
CREATE VIEW public.replay_facilities AS
 SELECT s.study_id,
    g.name AS region,
    p.name AS product,
    x.scenario,
    x.policy,
    x.facility,
    x.demand,
    x.short,
    x.expired,
    x.substituted,
    x.days_of_stock
   FROM (((public.studies s
     JOIN public.regions g ON ((g.region_id = s.region_id)))
     JOIN public.input_product p ON ((p.inputs_id = s.inputs_id)))
     JOIN public.replay_by_facility x ON ((x.study_id = s.study_id)));
CREATE VIEW public.replay_groups AS
 SELECT s.study_id,
    g.name AS region,
    p.name AS product,
    x.scenario,
    x.policy,
    x.blood_group,
    x.demand,
    x.short,
    x.expired,
    x.substituted,
    x.days_of_stock
   FROM (((public.studies s
     JOIN public.regions g ON ((g.region_id = s.region_id)))
     JOIN public.input_product p ON ((p.inputs_id = s.inputs_id)))
     JOIN public.replay_by_group x ON ((x.study_id = s.study_id)));
CREATE TABLE public.replay_totals (
    study_id integer NOT NULL,
    "position" integer NOT NULL,
    scenario text NOT NULL,
    policy text NOT NULL,
    status text,
    reason text,
    cost double precision,
    demand integer,
    short integer,
    expired integer,
    substituted integer,
    days_of_stock double precision,
    spent double precision,
    penalties double precision,
    stock_used double precision,
    opening integer,
    collected integer,
    lost integer,
    closing integer,
    cost_margin double precision,
    short_margin double precision,
    expired_margin double precision,
    substituted_margin double precision,
    hospital_days double precision,
    store_days double precision,
    first_date date,
    last_date date,
    days integer,
    seed integer,
    changes text,
    assumptions text,
    warnings text,
    trips integer,
    urgent integer
);
CREATE VIEW public.replay_summary AS
 SELECT s.study_id,
    g.name AS region,
    p.name AS product,
    x.scenario,
    x.policy,
    x.status,
    x.reason,
    x.cost,
    x.demand,
    x.short,
    x.expired,
    x.substituted,
    x.days_of_stock,
    x.spent,
    x.penalties,
    x.stock_used,
    x.opening,
    x.collected,
    x.lost,
    x.closing,
    x.cost_margin,
    x.short_margin,
    x.expired_margin,
    x.substituted_margin,
    x.hospital_days,
    x.store_days,
    x.first_date,
    x.last_date,
    x.days,
    x.seed,
    x.changes,
    x.assumptions,
    x.warnings,
    s.started_at,
    x.trips,
    x.urgent
   FROM (((public.studies s
     JOIN public.regions g ON ((g.region_id = s.region_id)))
     JOIN public.input_product p ON ((p.inputs_id = s.inputs_id)))
     JOIN public.replay_totals x ON ((x.study_id = s.study_id)));
CREATE VIEW public.run_demand AS
 SELECT r.run_id,
    g.name AS region,
    d.facility,
    d.demand_low,
    d.demand_high,
    x.projected_demand,
    x.expected_shortage,
    x.expected_surplus,
    x.stockout_probability,
    x.marginal_cost,
    x.expected_demand,
    d.distribution,
    d.observations,
    d.shortage_penalty,
    d.surplus_penalty,
    d.service_level,
    x.history_stockout_rate,
    x.history_periods
   FROM (((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.demand_results x ON ((x.run_id = r.run_id)))
     JOIN public.input_demand d ON (((d.inputs_id = x.inputs_id) AND (d.facility = x.facility))));
CREATE VIEW public.run_facilities AS
 SELECT r.run_id,
    g.name AS region,
    f.facility,
    f.kind,
    f.name,
    f.latitude,
    f.longitude,
    x.price
   FROM ((((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.inputs i ON ((i.inputs_id = r.inputs_id)))
     JOIN public.network_facilities f ON ((f.network_id = i.network_id)))
     JOIN public.facility_results x ON (((x.run_id = r.run_id) AND (x.facility_no = f.facility_no))));
CREATE VIEW public.run_link_fits AS
 SELECT r.run_id,
    g.name AS region,
    f.link,
    f.observations,
    f.multiplier_fitted,
    f.cost_fitted,
    f.fixed_cost,
    f.r_squared
   FROM ((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.input_link_fits f ON ((f.inputs_id = r.inputs_id)))
  WHERE (r.kind IS NULL);
CREATE VIEW public.run_link_flows AS
 SELECT r.run_id,
    g.name AS region,
    l.link,
    l.from_facility,
    l.to_facility,
    l.multiplier,
    x.flow,
    x.waste,
    l.capacity,
    x.capacity_worth,
    x.capacity_worth_confirmed,
    x.loss_worth,
    x.loss_worth_confirmed,
    l.cost_linear,
    l.cost_quadratic,
    l.cost_power,
    l.cost_exponent,
    l.discard_per_wasted_unit,
    l.discard_linear,
    l.discard_quadratic,
    l.risk_linear,
    l.risk_quadratic
   FROM ((((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.inputs i ON ((i.inputs_id = r.inputs_id)))
     JOIN public.network_links l ON ((l.network_id = i.network_id)))
     JOIN public.link_results x ON (((x.run_id = r.run_id) AND (x.link_no = l.link_no))));
CREATE VIEW public.run_path_links AS
 SELECT s.run_id,
    s.path,
    s."position",
    l.link,
    s.alpha_ap
   FROM ((public.path_steps s
     JOIN public.link_results x ON (((x.run_id = s.run_id) AND (x.link_no = s.link_no))))
     JOIN public.network_links l ON (((l.network_id = x.network_id) AND (l.link_no = x.link_no))));
CREATE VIEW public.run_paths AS
 SELECT p.run_id,
    p.path,
    d.facility,
    p.mu,
    p.flow
   FROM (public.path_results p
     JOIN public.demand_results d ON (((d.run_id = p.run_id) AND (d.point_no = p.point_no))));
CREATE VIEW public.run_warnings AS
 SELECT r.run_id,
    g.name AS region,
    w."position",
    w.warning
   FROM ((public.runs r
     JOIN public.regions g ON ((g.region_id = r.region_id)))
     JOIN public.warnings w ON ((w.run_id = r.run_id)))
  WHERE (r.kind IS NULL);
CREATE VIEW public.stock_records AS
 SELECT g.name AS region,
    x.facility,
    x.product,
    x.blood_group,
    x.expiry,
    x.available,
    x.units,
    x.unit_id,
    x.counted,
    x.product_code,
    x.status
   FROM (public.regions g
     JOIN public.region_stock x ON ((x.region_id = g.region_id)));
CREATE VIEW public.study_inputs AS
 SELECT s.study_id,
    g.name AS region,
    s.kind,
    i.digest AS inputs_digest,
    i.settings,
    s.versions,
    s.history
   FROM ((public.studies s
     JOIN public.regions g ON ((g.region_id = s.region_id)))
     JOIN public.inputs i ON ((i.inputs_id = s.inputs_id)));
CREATE TABLE public.study_results (
    study_id integer NOT NULL,
    "position" integer NOT NULL,
    scenario text NOT NULL,
    changes text NOT NULL,
    status text NOT NULL,
    reason text,
    facility text,
    link text,
    hardest_hit text,
    cut_off text,
    method text,
    objective double precision,
    operating_cost double precision,
    discard_cost double precision,
    risk_cost double precision,
    shortage_cost double precision,
    surplus_cost double precision,
    risk double precision,
    collected double precision,
    delivered double precision,
    wasted double precision,
    expected_demand double precision,
    expected_shortage double precision,
    extra_cost double precision,
    added_shortage double precision,
    periods double precision,
    cost double precision,
    shortage double precision,
    surplus double precision,
    fill_rate double precision,
    promised_stockout_rate double precision,
    stockout_rate double precision,
    cost_per_period double precision,
    in_use double precision,
    extra_spending double precision,
    added_below_target double precision,
    spending_per_period double precision,
    CONSTRAINT ck_study_results_status CHECK ((status = ANY (ARRAY['optimal'::text, 'failed'::text])))
);
CREATE VIEW public.study_scenarios AS
 SELECT s.study_id,
    g.name AS region,
    s.kind,
    s.started_at,
    i.as_of,
    i.digest AS inputs_digest,
    x."position",
    x.scenario,
    x.changes,
    x.status,
    x.reason,
    x.objective,
    x.operating_cost,
    x.discard_cost,
    x.risk_cost,
    x.shortage_cost,
    x.surplus_cost,
    x.risk,
    x.collected,
    x.delivered,
    x.wasted,
    x.expected_demand,
    x.expected_shortage,
    x.facility,
    x.link,
    x.extra_cost,
    x.added_shortage,
    x.hardest_hit,
    x.cut_off,
    x.method,
    x.periods,
    x.cost,
    x.shortage,
    x.surplus,
    x.fill_rate,
    x.promised_stockout_rate,
    x.stockout_rate,
    x.cost_per_period,
    x.spending_per_period,
    x.in_use,
    x.extra_spending,
    x.added_below_target
   FROM (((public.studies s
     JOIN public.regions g ON ((g.region_id = s.region_id)))
     JOIN public.inputs i ON ((i.inputs_id = s.inputs_id)))
     JOIN public.study_results x ON ((x.study_id = s.study_id)));
CREATE VIEW public.supply_routes AS
 WITH RECURSIVE open_links(region_id, from_facility, to_facility) AS (
         SELECT links.region_id,
            links.from_facility,
            links.to_facility
           FROM public.links
          WHERE (COALESCE(links.capacity, (1)::double precision) > (0)::double precision)
        UNION ALL
         SELECT d.region_id,
            d.from_facility,
            d.to_facility
           FROM (public.region_distances d
             JOIN public.regions g_1 ON ((g_1.region_id = d.region_id)))
          WHERE ((d.distance <= COALESCE(g_1.max_distance, d.distance)) AND (NOT (EXISTS ( SELECT 1
                   FROM public.links l
                  WHERE ((l.region_id = d.region_id) AND (l.from_facility = d.from_facility) AND (l.to_facility = d.to_facility))))))
        ), reach(region_id, upstream, downstream) AS (
         SELECT open_links.region_id,
            open_links.from_facility,
            open_links.to_facility
           FROM open_links
        UNION
         SELECT reach_1.region_id,
            reach_1.upstream,
            l.to_facility
           FROM (reach reach_1
             JOIN open_links l ON (((l.region_id = reach_1.region_id) AND (l.from_facility = reach_1.downstream))))
        )
 SELECT g.name AS region,
    reach.upstream,
    reach.downstream
   FROM (reach
     JOIN public.regions g ON ((g.region_id = reach.region_id)))
  WHERE (reach.upstream <> reach.downstream);
INSERT INTO public.alembic_version VALUES ('0003');
INSERT INTO public.amendment_results VALUES (9, 0, 8, 'the store', '2027-01-02 15:58:33', 'keep van-general', 'It has left.', '[["van-general", "keep", [], [[["van-general"], "Store", "General", "A+", "2025-04-22", "cover", 11, "", "", ""], [["van-general"], "Store", "General", "O+", "2025-04-20", "cover", 5, "", "", ""], [["van-general"], "Store", "General", "O-", "2025-04-25", "cover", 5, "", "", ""]]]]', 0, 0, 0, 0, 0, '[]', NULL, '["platelets"]');
INSERT INTO public.assumption_results VALUES (5, 0, 'Demand is forecast from 28 days of history, up to 2025-03-31.');
INSERT INTO public.assumption_results VALUES (5, 1, 'Donors have the same mix of groups as patients, as no donor_share is given.');
INSERT INTO public.assumption_results VALUES (5, 2, 'holding_cost is blank, so it is taken as 0.549: 0.003 times the cheapest unit, which is taken to cost 183.');
INSERT INTO public.assumption_results VALUES (6, 0, 'Demand is forecast from 28 days of history, up to 2025-03-31.');
INSERT INTO public.assumption_results VALUES (6, 1, 'Donors have the same mix of groups as patients, as no donor_share is given.');
INSERT INTO public.assumption_results VALUES (7, 0, 'Donors have the same mix of groups as patients, as no donor_share is given.');
INSERT INTO public.assumption_results VALUES (7, 1, 'Donations with no date in collected are taken to be on their route''s usual days.');
INSERT INTO public.assumption_results VALUES (8, 0, 'Demand is forecast from 28 days of history, up to 2025-03-31.');
INSERT INTO public.assumption_results VALUES (8, 1, 'Donors have the same mix of groups as patients, as no donor_share is given.');
INSERT INTO public.assumption_results VALUES (9, 0, 'Demand is forecast from 28 days of history, up to 2025-03-31.');
INSERT INTO public.assumption_results VALUES (9, 1, 'Donors have the same mix of groups as patients, as no donor_share is given.');
INSERT INTO public.bag_results VALUES (5, 0, 'van-clinic', 'Store', 'Clinic', 'O+', '2025-04-04', 1, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (5, 1, 'van-general', 'Store', 'General', 'A+', '2025-04-05', 8, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (5, 2, 'van-general', 'Store', 'General', 'O+', '2025-04-04', 9, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (6, 0, 'van-clinic', 'Store', 'Clinic', 'O+', '2025-04-20', 2, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (6, 1, 'van-clinic', 'Store', 'Clinic', 'O-', '2025-04-25', 1, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (6, 2, 'back', 'Clinic', 'General', 'O+', '2025-04-03', 9, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (6, 3, 'van-general', 'Store', 'General', 'A+', '2025-04-22', 11, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (6, 4, 'van-general', 'Store', 'General', 'O+', '2025-04-20', 5, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (6, 5, 'van-general', 'Store', 'General', 'O-', '2025-04-25', 6, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (8, 0, 'van-clinic', 'Store', 'Clinic', 'A+', '2025-04-22', 1, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (8, 1, 'van-clinic', 'Store', 'Clinic', 'O+', '2025-04-20', 2, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (8, 2, 'van-clinic', 'Store', 'Clinic', 'O-', '2025-04-25', 1, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (8, 3, 'back', 'Clinic', 'General', 'O+', '2025-04-03', 9, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (8, 4, 'van-general', 'Store', 'General', 'A+', '2025-04-22', 11, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (8, 5, 'van-general', 'Store', 'General', 'O+', '2025-04-20', 5, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (8, 6, 'van-general', 'Store', 'General', 'O-', '2025-04-25', 5, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (9, 0, 'van-clinic', 'Store', 'Clinic', 'A+', '2025-04-22', 1, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (9, 1, 'van-clinic', 'Store', 'Clinic', 'O+', '2025-04-20', 2, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (9, 2, 'van-clinic', 'Store', 'Clinic', 'O-', '2025-04-25', 1, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (9, 3, 'back', 'Clinic', 'General', 'O+', '2025-04-03', 9, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (9, 4, 'van-general', 'Store', 'General', 'A+', '2025-04-22', 11, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (9, 5, 'van-general', 'Store', 'General', 'O+', '2025-04-20', 5, NULL, NULL, NULL);
INSERT INTO public.bag_results VALUES (9, 6, 'van-general', 'Store', 'General', 'O-', '2025-04-25', 5, NULL, NULL, NULL);
INSERT INTO public.collection_results VALUES (7, 0, '2025-04-01', 'Lab', '["hall"]', 'Lab', '2025-04-02', NULL, 15, 'firm');
INSERT INTO public.collection_results VALUES (7, 1, '2025-04-02', 'Lab', '["hall"]', 'Lab', '2025-04-03', NULL, 15, 'firm');
INSERT INTO public.collection_results VALUES (7, 2, '2025-04-03', 'Lab', '["hall"]', 'Lab', '2025-04-04', NULL, 15, 'firm');
INSERT INTO public.collection_results VALUES (7, 3, '2025-04-04', 'Lab', '["hall"]', 'Lab', '2025-04-05', NULL, 60, 'order');
INSERT INTO public.collection_results VALUES (7, 4, '2025-04-05', 'Lab', '["hall"]', 'Lab', '2025-04-06', NULL, 60, 'outlook');
INSERT INTO public.collection_results VALUES (7, 5, '2025-04-06', 'Lab', '["hall"]', 'Lab', '2025-04-07', NULL, 60, 'outlook');
INSERT INTO public.collection_results VALUES (7, 6, '2025-04-08', 'Lab', '["hall"]', 'Lab', '2025-04-09', NULL, 60, 'outlook');
INSERT INTO public.collection_results VALUES (7, 7, '2025-04-09', 'Lab', '["hall"]', 'Lab', '2025-04-10', NULL, 60, 'outlook');
INSERT INTO public.collection_results VALUES (7, 8, '2025-04-10', 'Lab', '["hall"]', 'Lab', '2025-04-11', NULL, 60, 'outlook');
INSERT INTO public.collection_results VALUES (7, 9, '2025-04-15', 'Lab', '["hall"]', 'Lab', '2025-04-16', NULL, 60, 'outlook');
INSERT INTO public.collection_results VALUES (7, 10, '2025-04-16', 'Lab', '["hall"]', 'Lab', '2025-04-17', NULL, 60, 'outlook');
INSERT INTO public.collection_results VALUES (7, 11, '2025-04-17', 'Lab', '["hall"]', 'Lab', '2025-04-18', NULL, 60, 'outlook');
INSERT INTO public.collection_results VALUES (8, 0, '2025-04-02', 'Lab', '["collect","test"]', 'Store', '2025-04-03', NULL, 10, 'outlook');
INSERT INTO public.collection_results VALUES (8, 1, '2025-04-03', 'Lab', '["collect","test"]', 'Store', '2025-04-04', NULL, 21, 'outlook');
INSERT INTO public.collection_results VALUES (8, 2, '2025-04-04', 'Lab', '["collect","test"]', 'Store', '2025-04-05', NULL, 20, 'outlook');
INSERT INTO public.collection_results VALUES (8, 3, '2025-04-05', 'Lab', '["collect","test"]', 'Store', '2025-04-06', NULL, 21, 'outlook');
INSERT INTO public.collection_results VALUES (8, 4, '2025-04-07', 'Lab', '["collect","test"]', 'Store', '2025-04-08', NULL, 27, 'outlook');
INSERT INTO public.collection_results VALUES (8, 5, '2025-04-10', 'Lab', '["collect","test"]', 'Store', '2025-04-11', NULL, 24, 'outlook');
INSERT INTO public.collection_results VALUES (8, 6, '2025-04-11', 'Lab', '["collect","test"]', 'Store', '2025-04-12', NULL, 25, 'outlook');
INSERT INTO public.collection_results VALUES (8, 7, '2025-04-12', 'Lab', '["collect","test"]', 'Store', '2025-04-13', NULL, 24, 'outlook');
INSERT INTO public.collection_results VALUES (8, 8, '2025-04-14', 'Lab', '["collect","test"]', 'Store', '2025-04-15', NULL, 13, 'outlook');
INSERT INTO public.collection_results VALUES (9, 0, '2025-04-02', 'Lab', '["collect","test"]', 'Store', '2025-04-03', NULL, 10, 'outlook');
INSERT INTO public.collection_results VALUES (9, 1, '2025-04-03', 'Lab', '["collect","test"]', 'Store', '2025-04-04', NULL, 21, 'outlook');
INSERT INTO public.collection_results VALUES (9, 2, '2025-04-04', 'Lab', '["collect","test"]', 'Store', '2025-04-05', NULL, 20, 'outlook');
INSERT INTO public.collection_results VALUES (9, 3, '2025-04-05', 'Lab', '["collect","test"]', 'Store', '2025-04-06', NULL, 21, 'outlook');
INSERT INTO public.collection_results VALUES (9, 4, '2025-04-07', 'Lab', '["collect","test"]', 'Store', '2025-04-08', NULL, 27, 'outlook');
INSERT INTO public.collection_results VALUES (9, 5, '2025-04-10', 'Lab', '["collect","test"]', 'Store', '2025-04-11', NULL, 24, 'outlook');
INSERT INTO public.collection_results VALUES (9, 6, '2025-04-11', 'Lab', '["collect","test"]', 'Store', '2025-04-12', NULL, 25, 'outlook');
INSERT INTO public.collection_results VALUES (9, 7, '2025-04-12', 'Lab', '["collect","test"]', 'Store', '2025-04-13', NULL, 24, 'outlook');
INSERT INTO public.collection_results VALUES (9, 8, '2025-04-14', 'Lab', '["collect","test"]', 'Store', '2025-04-15', NULL, 13, 'outlook');
INSERT INTO public.demand_history VALUES (1, '2025-03-22', 26);
INSERT INTO public.demand_history VALUES (1, '2025-03-23', 20);
INSERT INTO public.demand_history VALUES (1, '2025-03-24', 21);
INSERT INTO public.demand_history VALUES (1, '2025-03-25', 22);
INSERT INTO public.demand_history VALUES (1, '2025-03-26', 23);
INSERT INTO public.demand_history VALUES (1, '2025-03-27', 24);
INSERT INTO public.demand_history VALUES (1, '2025-03-28', 25);
INSERT INTO public.demand_history VALUES (1, '2025-03-29', 26);
INSERT INTO public.demand_history VALUES (1, '2025-03-30', 20);
INSERT INTO public.demand_history VALUES (1, '2025-03-31', 21);
INSERT INTO public.demand_history VALUES (2, '2025-03-22', 2);
INSERT INTO public.demand_history VALUES (2, '2025-03-23', 3);
INSERT INTO public.demand_history VALUES (2, '2025-03-24', 0);
INSERT INTO public.demand_history VALUES (2, '2025-03-25', 1);
INSERT INTO public.demand_history VALUES (2, '2025-03-26', 2);
INSERT INTO public.demand_history VALUES (2, '2025-03-27', 3);
INSERT INTO public.demand_history VALUES (2, '2025-03-28', 0);
INSERT INTO public.demand_history VALUES (2, '2025-03-29', 1);
INSERT INTO public.demand_history VALUES (2, '2025-03-30', 2);
INSERT INTO public.demand_history VALUES (2, '2025-03-31', 3);
INSERT INTO public.demand_history VALUES (4, '2025-03-04', 5);
INSERT INTO public.demand_history VALUES (4, '2025-03-05', 6);
INSERT INTO public.demand_history VALUES (4, '2025-03-06', 7);
INSERT INTO public.demand_history VALUES (4, '2025-03-07', 5);
INSERT INTO public.demand_history VALUES (4, '2025-03-08', 6);
INSERT INTO public.demand_history VALUES (4, '2025-03-09', 7);
INSERT INTO public.demand_history VALUES (4, '2025-03-10', 5);
INSERT INTO public.demand_history VALUES (4, '2025-03-11', 6);
INSERT INTO public.demand_history VALUES (4, '2025-03-12', 7);
INSERT INTO public.demand_history VALUES (4, '2025-03-13', 5);
INSERT INTO public.demand_history VALUES (4, '2025-03-14', 6);
INSERT INTO public.demand_history VALUES (4, '2025-03-15', 7);
INSERT INTO public.demand_history VALUES (4, '2025-03-16', 5);
INSERT INTO public.demand_history VALUES (4, '2025-03-17', 6);
INSERT INTO public.demand_history VALUES (4, '2025-03-18', 7);
INSERT INTO public.demand_history VALUES (4, '2025-03-19', 5);
INSERT INTO public.demand_history VALUES (4, '2025-03-20', 6);
INSERT INTO public.demand_history VALUES (4, '2025-03-21', 7);
INSERT INTO public.demand_history VALUES (4, '2025-03-22', 5);
INSERT INTO public.demand_history VALUES (4, '2025-03-23', 6);
INSERT INTO public.demand_history VALUES (4, '2025-03-24', 7);
INSERT INTO public.demand_history VALUES (4, '2025-03-25', 5);
INSERT INTO public.demand_history VALUES (4, '2025-03-26', 6);
INSERT INTO public.demand_history VALUES (4, '2025-03-27', 7);
INSERT INTO public.demand_history VALUES (4, '2025-03-28', 5);
INSERT INTO public.demand_history VALUES (4, '2025-03-29', 6);
INSERT INTO public.demand_history VALUES (4, '2025-03-30', 7);
INSERT INTO public.demand_history VALUES (4, '2025-03-31', 5);
INSERT INTO public.demand_history VALUES (5, '2025-03-04', 4);
INSERT INTO public.demand_history VALUES (5, '2025-03-05', 5);
INSERT INTO public.demand_history VALUES (5, '2025-03-06', 3);
INSERT INTO public.demand_history VALUES (5, '2025-03-07', 4);
INSERT INTO public.demand_history VALUES (5, '2025-03-08', 5);
INSERT INTO public.demand_history VALUES (5, '2025-03-09', 3);
INSERT INTO public.demand_history VALUES (5, '2025-03-10', 4);
INSERT INTO public.demand_history VALUES (5, '2025-03-11', 5);
INSERT INTO public.demand_history VALUES (5, '2025-03-12', 3);
INSERT INTO public.demand_history VALUES (5, '2025-03-13', 4);
INSERT INTO public.demand_history VALUES (5, '2025-03-14', 5);
INSERT INTO public.demand_history VALUES (5, '2025-03-15', 3);
INSERT INTO public.demand_history VALUES (5, '2025-03-16', 4);
INSERT INTO public.demand_history VALUES (5, '2025-03-17', 5);
INSERT INTO public.demand_history VALUES (5, '2025-03-18', 3);
INSERT INTO public.demand_history VALUES (5, '2025-03-19', 4);
INSERT INTO public.demand_history VALUES (5, '2025-03-20', 5);
INSERT INTO public.demand_history VALUES (5, '2025-03-21', 3);
INSERT INTO public.demand_history VALUES (5, '2025-03-22', 4);
INSERT INTO public.demand_history VALUES (5, '2025-03-23', 5);
INSERT INTO public.demand_history VALUES (5, '2025-03-24', 3);
INSERT INTO public.demand_history VALUES (5, '2025-03-25', 4);
INSERT INTO public.demand_history VALUES (5, '2025-03-26', 5);
INSERT INTO public.demand_history VALUES (5, '2025-03-27', 3);
INSERT INTO public.demand_history VALUES (5, '2025-03-28', 4);
INSERT INTO public.demand_history VALUES (5, '2025-03-29', 5);
INSERT INTO public.demand_history VALUES (5, '2025-03-30', 3);
INSERT INTO public.demand_history VALUES (5, '2025-03-31', 4);
INSERT INTO public.demand_history VALUES (6, '2025-03-04', 1);
INSERT INTO public.demand_history VALUES (6, '2025-03-05', 2);
INSERT INTO public.demand_history VALUES (6, '2025-03-06', 0);
INSERT INTO public.demand_history VALUES (6, '2025-03-07', 1);
INSERT INTO public.demand_history VALUES (6, '2025-03-08', 2);
INSERT INTO public.demand_history VALUES (6, '2025-03-09', 0);
INSERT INTO public.demand_history VALUES (6, '2025-03-10', 1);
INSERT INTO public.demand_history VALUES (6, '2025-03-11', 2);
INSERT INTO public.demand_history VALUES (6, '2025-03-12', 0);
INSERT INTO public.demand_history VALUES (6, '2025-03-13', 1);
INSERT INTO public.demand_history VALUES (6, '2025-03-14', 2);
INSERT INTO public.demand_history VALUES (6, '2025-03-15', 0);
INSERT INTO public.demand_history VALUES (6, '2025-03-16', 1);
INSERT INTO public.demand_history VALUES (6, '2025-03-17', 2);
INSERT INTO public.demand_history VALUES (6, '2025-03-18', 0);
INSERT INTO public.demand_history VALUES (6, '2025-03-19', 1);
INSERT INTO public.demand_history VALUES (6, '2025-03-20', 2);
INSERT INTO public.demand_history VALUES (6, '2025-03-21', 0);
INSERT INTO public.demand_history VALUES (6, '2025-03-22', 1);
INSERT INTO public.demand_history VALUES (6, '2025-03-23', 2);
INSERT INTO public.demand_history VALUES (6, '2025-03-24', 0);
INSERT INTO public.demand_history VALUES (6, '2025-03-25', 1);
INSERT INTO public.demand_history VALUES (6, '2025-03-26', 2);
INSERT INTO public.demand_history VALUES (6, '2025-03-27', 0);
INSERT INTO public.demand_history VALUES (6, '2025-03-28', 1);
INSERT INTO public.demand_history VALUES (6, '2025-03-29', 2);
INSERT INTO public.demand_history VALUES (6, '2025-03-30', 0);
INSERT INTO public.demand_history VALUES (6, '2025-03-31', 1);
INSERT INTO public.demand_history VALUES (7, '2025-03-04', 1);
INSERT INTO public.demand_history VALUES (7, '2025-03-05', 2);
INSERT INTO public.demand_history VALUES (7, '2025-03-06', 0);
INSERT INTO public.demand_history VALUES (7, '2025-03-07', 1);
INSERT INTO public.demand_history VALUES (7, '2025-03-08', 2);
INSERT INTO public.demand_history VALUES (7, '2025-03-09', 0);
INSERT INTO public.demand_history VALUES (7, '2025-03-10', 1);
INSERT INTO public.demand_history VALUES (7, '2025-03-11', 2);
INSERT INTO public.demand_history VALUES (7, '2025-03-12', 0);
INSERT INTO public.demand_history VALUES (7, '2025-03-13', 1);
INSERT INTO public.demand_history VALUES (7, '2025-03-14', 2);
INSERT INTO public.demand_history VALUES (7, '2025-03-15', 0);
INSERT INTO public.demand_history VALUES (7, '2025-03-16', 1);
INSERT INTO public.demand_history VALUES (7, '2025-03-17', 2);
INSERT INTO public.demand_history VALUES (7, '2025-03-18', 0);
INSERT INTO public.demand_history VALUES (7, '2025-03-19', 1);
INSERT INTO public.demand_history VALUES (7, '2025-03-20', 2);
INSERT INTO public.demand_history VALUES (7, '2025-03-21', 0);
INSERT INTO public.demand_history VALUES (7, '2025-03-22', 1);
INSERT INTO public.demand_history VALUES (7, '2025-03-23', 2);
INSERT INTO public.demand_history VALUES (7, '2025-03-24', 0);
INSERT INTO public.demand_history VALUES (7, '2025-03-25', 1);
INSERT INTO public.demand_history VALUES (7, '2025-03-26', 2);
INSERT INTO public.demand_history VALUES (7, '2025-03-27', 0);
INSERT INTO public.demand_history VALUES (7, '2025-03-28', 1);
INSERT INTO public.demand_history VALUES (7, '2025-03-29', 2);
INSERT INTO public.demand_history VALUES (7, '2025-03-30', 0);
INSERT INTO public.demand_history VALUES (7, '2025-03-31', 1);
INSERT INTO public.demand_history VALUES (8, '2025-03-04', 5);
INSERT INTO public.demand_history VALUES (8, '2025-03-05', 6);
INSERT INTO public.demand_history VALUES (8, '2025-03-06', 7);
INSERT INTO public.demand_history VALUES (8, '2025-03-07', 5);
INSERT INTO public.demand_history VALUES (8, '2025-03-08', 6);
INSERT INTO public.demand_history VALUES (8, '2025-03-09', 7);
INSERT INTO public.demand_history VALUES (8, '2025-03-10', 5);
INSERT INTO public.demand_history VALUES (8, '2025-03-11', 6);
INSERT INTO public.demand_history VALUES (8, '2025-03-12', 7);
INSERT INTO public.demand_history VALUES (8, '2025-03-13', 5);
INSERT INTO public.demand_history VALUES (8, '2025-03-14', 6);
INSERT INTO public.demand_history VALUES (8, '2025-03-15', 7);
INSERT INTO public.demand_history VALUES (8, '2025-03-16', 5);
INSERT INTO public.demand_history VALUES (8, '2025-03-17', 6);
INSERT INTO public.demand_history VALUES (8, '2025-03-18', 7);
INSERT INTO public.demand_history VALUES (8, '2025-03-19', 5);
INSERT INTO public.demand_history VALUES (8, '2025-03-20', 6);
INSERT INTO public.demand_history VALUES (8, '2025-03-21', 7);
INSERT INTO public.demand_history VALUES (8, '2025-03-22', 5);
INSERT INTO public.demand_history VALUES (8, '2025-03-23', 6);
INSERT INTO public.demand_history VALUES (8, '2025-03-24', 7);
INSERT INTO public.demand_history VALUES (8, '2025-03-25', 5);
INSERT INTO public.demand_history VALUES (8, '2025-03-26', 6);
INSERT INTO public.demand_history VALUES (8, '2025-03-27', 7);
INSERT INTO public.demand_history VALUES (8, '2025-03-28', 5);
INSERT INTO public.demand_history VALUES (8, '2025-03-29', 6);
INSERT INTO public.demand_history VALUES (8, '2025-03-30', 7);
INSERT INTO public.demand_history VALUES (8, '2025-03-31', 5);
INSERT INTO public.demand_history VALUES (9, '2025-03-04', 4);
INSERT INTO public.demand_history VALUES (9, '2025-03-05', 5);
INSERT INTO public.demand_history VALUES (9, '2025-03-06', 3);
INSERT INTO public.demand_history VALUES (9, '2025-03-07', 4);
INSERT INTO public.demand_history VALUES (9, '2025-03-08', 5);
INSERT INTO public.demand_history VALUES (9, '2025-03-09', 3);
INSERT INTO public.demand_history VALUES (9, '2025-03-10', 4);
INSERT INTO public.demand_history VALUES (9, '2025-03-11', 5);
INSERT INTO public.demand_history VALUES (9, '2025-03-12', 3);
INSERT INTO public.demand_history VALUES (9, '2025-03-13', 4);
INSERT INTO public.demand_history VALUES (9, '2025-03-14', 5);
INSERT INTO public.demand_history VALUES (9, '2025-03-15', 3);
INSERT INTO public.demand_history VALUES (9, '2025-03-16', 4);
INSERT INTO public.demand_history VALUES (9, '2025-03-17', 5);
INSERT INTO public.demand_history VALUES (9, '2025-03-18', 3);
INSERT INTO public.demand_history VALUES (9, '2025-03-19', 4);
INSERT INTO public.demand_history VALUES (9, '2025-03-20', 5);
INSERT INTO public.demand_history VALUES (9, '2025-03-21', 3);
INSERT INTO public.demand_history VALUES (9, '2025-03-22', 4);
INSERT INTO public.demand_history VALUES (9, '2025-03-23', 5);
INSERT INTO public.demand_history VALUES (9, '2025-03-24', 3);
INSERT INTO public.demand_history VALUES (9, '2025-03-25', 4);
INSERT INTO public.demand_history VALUES (9, '2025-03-26', 5);
INSERT INTO public.demand_history VALUES (9, '2025-03-27', 3);
INSERT INTO public.demand_history VALUES (9, '2025-03-28', 4);
INSERT INTO public.demand_history VALUES (9, '2025-03-29', 5);
INSERT INTO public.demand_history VALUES (9, '2025-03-30', 3);
INSERT INTO public.demand_history VALUES (9, '2025-03-31', 4);
INSERT INTO public.demand_history VALUES (10, '2025-03-04', 1);
INSERT INTO public.demand_history VALUES (10, '2025-03-05', 2);
INSERT INTO public.demand_history VALUES (10, '2025-03-06', 0);
INSERT INTO public.demand_history VALUES (10, '2025-03-07', 1);
INSERT INTO public.demand_history VALUES (10, '2025-03-08', 2);
INSERT INTO public.demand_history VALUES (10, '2025-03-09', 0);
INSERT INTO public.demand_history VALUES (10, '2025-03-10', 1);
INSERT INTO public.demand_history VALUES (10, '2025-03-11', 2);
INSERT INTO public.demand_history VALUES (10, '2025-03-12', 0);
INSERT INTO public.demand_history VALUES (10, '2025-03-13', 1);
INSERT INTO public.demand_history VALUES (10, '2025-03-14', 2);
INSERT INTO public.demand_history VALUES (10, '2025-03-15', 0);
INSERT INTO public.demand_history VALUES (10, '2025-03-16', 1);
INSERT INTO public.demand_history VALUES (10, '2025-03-17', 2);
INSERT INTO public.demand_history VALUES (10, '2025-03-18', 0);
INSERT INTO public.demand_history VALUES (10, '2025-03-19', 1);
INSERT INTO public.demand_history VALUES (10, '2025-03-20', 2);
INSERT INTO public.demand_history VALUES (10, '2025-03-21', 0);
INSERT INTO public.demand_history VALUES (10, '2025-03-22', 1);
INSERT INTO public.demand_history VALUES (10, '2025-03-23', 2);
INSERT INTO public.demand_history VALUES (10, '2025-03-24', 0);
INSERT INTO public.demand_history VALUES (10, '2025-03-25', 1);
INSERT INTO public.demand_history VALUES (10, '2025-03-26', 2);
INSERT INTO public.demand_history VALUES (10, '2025-03-27', 0);
INSERT INTO public.demand_history VALUES (10, '2025-03-28', 1);
INSERT INTO public.demand_history VALUES (10, '2025-03-29', 2);
INSERT INTO public.demand_history VALUES (10, '2025-03-30', 0);
INSERT INTO public.demand_history VALUES (10, '2025-03-31', 1);
INSERT INTO public.demand_history VALUES (11, '2025-03-04', 1);
INSERT INTO public.demand_history VALUES (11, '2025-03-05', 2);
INSERT INTO public.demand_history VALUES (11, '2025-03-06', 0);
INSERT INTO public.demand_history VALUES (11, '2025-03-07', 1);
INSERT INTO public.demand_history VALUES (11, '2025-03-08', 2);
INSERT INTO public.demand_history VALUES (11, '2025-03-09', 0);
INSERT INTO public.demand_history VALUES (11, '2025-03-10', 1);
INSERT INTO public.demand_history VALUES (11, '2025-03-11', 2);
INSERT INTO public.demand_history VALUES (11, '2025-03-12', 0);
INSERT INTO public.demand_history VALUES (11, '2025-03-13', 1);
INSERT INTO public.demand_history VALUES (11, '2025-03-14', 2);
INSERT INTO public.demand_history VALUES (11, '2025-03-15', 0);
INSERT INTO public.demand_history VALUES (11, '2025-03-16', 1);
INSERT INTO public.demand_history VALUES (11, '2025-03-17', 2);
INSERT INTO public.demand_history VALUES (11, '2025-03-18', 0);
INSERT INTO public.demand_history VALUES (11, '2025-03-19', 1);
INSERT INTO public.demand_history VALUES (11, '2025-03-20', 2);
INSERT INTO public.demand_history VALUES (11, '2025-03-21', 0);
INSERT INTO public.demand_history VALUES (11, '2025-03-22', 1);
INSERT INTO public.demand_history VALUES (11, '2025-03-23', 2);
INSERT INTO public.demand_history VALUES (11, '2025-03-24', 0);
INSERT INTO public.demand_history VALUES (11, '2025-03-25', 1);
INSERT INTO public.demand_history VALUES (11, '2025-03-26', 2);
INSERT INTO public.demand_history VALUES (11, '2025-03-27', 0);
INSERT INTO public.demand_history VALUES (11, '2025-03-28', 1);
INSERT INTO public.demand_history VALUES (11, '2025-03-29', 2);
INSERT INTO public.demand_history VALUES (11, '2025-03-30', 0);
INSERT INTO public.demand_history VALUES (11, '2025-03-31', 1);
INSERT INTO public.demand_history VALUES (12, '2025-03-04', 5);
INSERT INTO public.demand_history VALUES (12, '2025-03-05', 6);
INSERT INTO public.demand_history VALUES (12, '2025-03-06', 7);
INSERT INTO public.demand_history VALUES (12, '2025-03-07', 5);
INSERT INTO public.demand_history VALUES (12, '2025-03-08', 6);
INSERT INTO public.demand_history VALUES (12, '2025-03-09', 7);
INSERT INTO public.demand_history VALUES (12, '2025-03-10', 5);
INSERT INTO public.demand_history VALUES (12, '2025-03-11', 6);
INSERT INTO public.demand_history VALUES (12, '2025-03-12', 7);
INSERT INTO public.demand_history VALUES (12, '2025-03-13', 5);
INSERT INTO public.demand_history VALUES (12, '2025-03-14', 6);
INSERT INTO public.demand_history VALUES (12, '2025-03-15', 7);
INSERT INTO public.demand_history VALUES (12, '2025-03-16', 5);
INSERT INTO public.demand_history VALUES (12, '2025-03-17', 6);
INSERT INTO public.demand_history VALUES (12, '2025-03-18', 7);
INSERT INTO public.demand_history VALUES (12, '2025-03-19', 5);
INSERT INTO public.demand_history VALUES (12, '2025-03-20', 6);
INSERT INTO public.demand_history VALUES (12, '2025-03-21', 7);
INSERT INTO public.demand_history VALUES (12, '2025-03-22', 5);
INSERT INTO public.demand_history VALUES (12, '2025-03-23', 6);
INSERT INTO public.demand_history VALUES (12, '2025-03-24', 7);
INSERT INTO public.demand_history VALUES (12, '2025-03-25', 5);
INSERT INTO public.demand_history VALUES (12, '2025-03-26', 6);
INSERT INTO public.demand_history VALUES (12, '2025-03-27', 7);
INSERT INTO public.demand_history VALUES (12, '2025-03-28', 5);
INSERT INTO public.demand_history VALUES (12, '2025-03-29', 6);
INSERT INTO public.demand_history VALUES (12, '2025-03-30', 7);
INSERT INTO public.demand_history VALUES (12, '2025-03-31', 5);
INSERT INTO public.demand_history VALUES (13, '2025-03-04', 4);
INSERT INTO public.demand_history VALUES (13, '2025-03-05', 5);
INSERT INTO public.demand_history VALUES (13, '2025-03-06', 3);
INSERT INTO public.demand_history VALUES (13, '2025-03-07', 4);
INSERT INTO public.demand_history VALUES (13, '2025-03-08', 5);
INSERT INTO public.demand_history VALUES (13, '2025-03-09', 3);
INSERT INTO public.demand_history VALUES (13, '2025-03-10', 4);
INSERT INTO public.demand_history VALUES (13, '2025-03-11', 5);
INSERT INTO public.demand_history VALUES (13, '2025-03-12', 3);
INSERT INTO public.demand_history VALUES (13, '2025-03-13', 4);
INSERT INTO public.demand_history VALUES (13, '2025-03-14', 5);
INSERT INTO public.demand_history VALUES (13, '2025-03-15', 3);
INSERT INTO public.demand_history VALUES (13, '2025-03-16', 4);
INSERT INTO public.demand_history VALUES (13, '2025-03-17', 5);
INSERT INTO public.demand_history VALUES (13, '2025-03-18', 3);
INSERT INTO public.demand_history VALUES (13, '2025-03-19', 4);
INSERT INTO public.demand_history VALUES (13, '2025-03-20', 5);
INSERT INTO public.demand_history VALUES (13, '2025-03-21', 3);
INSERT INTO public.demand_history VALUES (13, '2025-03-22', 4);
INSERT INTO public.demand_history VALUES (13, '2025-03-23', 5);
INSERT INTO public.demand_history VALUES (13, '2025-03-24', 3);
INSERT INTO public.demand_history VALUES (13, '2025-03-25', 4);
INSERT INTO public.demand_history VALUES (13, '2025-03-26', 5);
INSERT INTO public.demand_history VALUES (13, '2025-03-27', 3);
INSERT INTO public.demand_history VALUES (13, '2025-03-28', 4);
INSERT INTO public.demand_history VALUES (13, '2025-03-29', 5);
INSERT INTO public.demand_history VALUES (13, '2025-03-30', 3);
INSERT INTO public.demand_history VALUES (13, '2025-03-31', 4);
INSERT INTO public.demand_history VALUES (14, '2025-03-04', 1);
INSERT INTO public.demand_history VALUES (14, '2025-03-05', 2);
INSERT INTO public.demand_history VALUES (14, '2025-03-06', 0);
INSERT INTO public.demand_history VALUES (14, '2025-03-07', 1);
INSERT INTO public.demand_history VALUES (14, '2025-03-08', 2);
INSERT INTO public.demand_history VALUES (14, '2025-03-09', 0);
INSERT INTO public.demand_history VALUES (14, '2025-03-10', 1);
INSERT INTO public.demand_history VALUES (14, '2025-03-11', 2);
INSERT INTO public.demand_history VALUES (14, '2025-03-12', 0);
INSERT INTO public.demand_history VALUES (14, '2025-03-13', 1);
INSERT INTO public.demand_history VALUES (14, '2025-03-14', 2);
INSERT INTO public.demand_history VALUES (14, '2025-03-15', 0);
INSERT INTO public.demand_history VALUES (14, '2025-03-16', 1);
INSERT INTO public.demand_history VALUES (14, '2025-03-17', 2);
INSERT INTO public.demand_history VALUES (14, '2025-03-18', 0);
INSERT INTO public.demand_history VALUES (14, '2025-03-19', 1);
INSERT INTO public.demand_history VALUES (14, '2025-03-20', 2);
INSERT INTO public.demand_history VALUES (14, '2025-03-21', 0);
INSERT INTO public.demand_history VALUES (14, '2025-03-22', 1);
INSERT INTO public.demand_history VALUES (14, '2025-03-23', 2);
INSERT INTO public.demand_history VALUES (14, '2025-03-24', 0);
INSERT INTO public.demand_history VALUES (14, '2025-03-25', 1);
INSERT INTO public.demand_history VALUES (14, '2025-03-26', 2);
INSERT INTO public.demand_history VALUES (14, '2025-03-27', 0);
INSERT INTO public.demand_history VALUES (14, '2025-03-28', 1);
INSERT INTO public.demand_history VALUES (14, '2025-03-29', 2);
INSERT INTO public.demand_history VALUES (14, '2025-03-30', 0);
INSERT INTO public.demand_history VALUES (14, '2025-03-31', 1);
INSERT INTO public.demand_history VALUES (15, '2025-03-04', 1);
INSERT INTO public.demand_history VALUES (15, '2025-03-05', 2);
INSERT INTO public.demand_history VALUES (15, '2025-03-06', 0);
INSERT INTO public.demand_history VALUES (15, '2025-03-07', 1);
INSERT INTO public.demand_history VALUES (15, '2025-03-08', 2);
INSERT INTO public.demand_history VALUES (15, '2025-03-09', 0);
INSERT INTO public.demand_history VALUES (15, '2025-03-10', 1);
INSERT INTO public.demand_history VALUES (15, '2025-03-11', 2);
INSERT INTO public.demand_history VALUES (15, '2025-03-12', 0);
INSERT INTO public.demand_history VALUES (15, '2025-03-13', 1);
INSERT INTO public.demand_history VALUES (15, '2025-03-14', 2);
INSERT INTO public.demand_history VALUES (15, '2025-03-15', 0);
INSERT INTO public.demand_history VALUES (15, '2025-03-16', 1);
INSERT INTO public.demand_history VALUES (15, '2025-03-17', 2);
INSERT INTO public.demand_history VALUES (15, '2025-03-18', 0);
INSERT INTO public.demand_history VALUES (15, '2025-03-19', 1);
INSERT INTO public.demand_history VALUES (15, '2025-03-20', 2);
INSERT INTO public.demand_history VALUES (15, '2025-03-21', 0);
INSERT INTO public.demand_history VALUES (15, '2025-03-22', 1);
INSERT INTO public.demand_history VALUES (15, '2025-03-23', 2);
INSERT INTO public.demand_history VALUES (15, '2025-03-24', 0);
INSERT INTO public.demand_history VALUES (15, '2025-03-25', 1);
INSERT INTO public.demand_history VALUES (15, '2025-03-26', 2);
INSERT INTO public.demand_history VALUES (15, '2025-03-27', 0);
INSERT INTO public.demand_history VALUES (15, '2025-03-28', 1);
INSERT INTO public.demand_history VALUES (15, '2025-03-29', 2);
INSERT INTO public.demand_history VALUES (15, '2025-03-30', 0);
INSERT INTO public.demand_history VALUES (15, '2025-03-31', 1);
INSERT INTO public.demand_history VALUES (16, '2025-03-04', 5);
INSERT INTO public.demand_history VALUES (16, '2025-03-05', 6);
INSERT INTO public.demand_history VALUES (16, '2025-03-06', 7);
INSERT INTO public.demand_history VALUES (16, '2025-03-07', 5);
INSERT INTO public.demand_history VALUES (16, '2025-03-08', 6);
INSERT INTO public.demand_history VALUES (16, '2025-03-09', 7);
INSERT INTO public.demand_history VALUES (16, '2025-03-10', 5);
INSERT INTO public.demand_history VALUES (16, '2025-03-11', 6);
INSERT INTO public.demand_history VALUES (16, '2025-03-12', 7);
INSERT INTO public.demand_history VALUES (16, '2025-03-13', 5);
INSERT INTO public.demand_history VALUES (16, '2025-03-14', 6);
INSERT INTO public.demand_history VALUES (16, '2025-03-15', 7);
INSERT INTO public.demand_history VALUES (16, '2025-03-16', 5);
INSERT INTO public.demand_history VALUES (16, '2025-03-17', 6);
INSERT INTO public.demand_history VALUES (16, '2025-03-18', 7);
INSERT INTO public.demand_history VALUES (16, '2025-03-19', 5);
INSERT INTO public.demand_history VALUES (16, '2025-03-20', 6);
INSERT INTO public.demand_history VALUES (16, '2025-03-21', 7);
INSERT INTO public.demand_history VALUES (16, '2025-03-22', 5);
INSERT INTO public.demand_history VALUES (16, '2025-03-23', 6);
INSERT INTO public.demand_history VALUES (16, '2025-03-24', 7);
INSERT INTO public.demand_history VALUES (16, '2025-03-25', 5);
INSERT INTO public.demand_history VALUES (16, '2025-03-26', 6);
INSERT INTO public.demand_history VALUES (16, '2025-03-27', 7);
INSERT INTO public.demand_history VALUES (16, '2025-03-28', 5);
INSERT INTO public.demand_history VALUES (16, '2025-03-29', 6);
INSERT INTO public.demand_history VALUES (16, '2025-03-30', 7);
INSERT INTO public.demand_history VALUES (16, '2025-03-31', 5);
INSERT INTO public.demand_history VALUES (17, '2025-03-04', 4);
INSERT INTO public.demand_history VALUES (17, '2025-03-05', 5);
INSERT INTO public.demand_history VALUES (17, '2025-03-06', 3);
INSERT INTO public.demand_history VALUES (17, '2025-03-07', 4);
INSERT INTO public.demand_history VALUES (17, '2025-03-08', 5);
INSERT INTO public.demand_history VALUES (17, '2025-03-09', 3);
INSERT INTO public.demand_history VALUES (17, '2025-03-10', 4);
INSERT INTO public.demand_history VALUES (17, '2025-03-11', 5);
INSERT INTO public.demand_history VALUES (17, '2025-03-12', 3);
INSERT INTO public.demand_history VALUES (17, '2025-03-13', 4);
INSERT INTO public.demand_history VALUES (17, '2025-03-14', 5);
INSERT INTO public.demand_history VALUES (17, '2025-03-15', 3);
INSERT INTO public.demand_history VALUES (17, '2025-03-16', 4);
INSERT INTO public.demand_history VALUES (17, '2025-03-17', 5);
INSERT INTO public.demand_history VALUES (17, '2025-03-18', 3);
INSERT INTO public.demand_history VALUES (17, '2025-03-19', 4);
INSERT INTO public.demand_history VALUES (17, '2025-03-20', 5);
INSERT INTO public.demand_history VALUES (17, '2025-03-21', 3);
INSERT INTO public.demand_history VALUES (17, '2025-03-22', 4);
INSERT INTO public.demand_history VALUES (17, '2025-03-23', 5);
INSERT INTO public.demand_history VALUES (17, '2025-03-24', 3);
INSERT INTO public.demand_history VALUES (17, '2025-03-25', 4);
INSERT INTO public.demand_history VALUES (17, '2025-03-26', 5);
INSERT INTO public.demand_history VALUES (17, '2025-03-27', 3);
INSERT INTO public.demand_history VALUES (17, '2025-03-28', 4);
INSERT INTO public.demand_history VALUES (17, '2025-03-29', 5);
INSERT INTO public.demand_history VALUES (17, '2025-03-30', 3);
INSERT INTO public.demand_history VALUES (17, '2025-03-31', 4);
INSERT INTO public.demand_history VALUES (18, '2025-03-04', 1);
INSERT INTO public.demand_history VALUES (18, '2025-03-05', 2);
INSERT INTO public.demand_history VALUES (18, '2025-03-06', 0);
INSERT INTO public.demand_history VALUES (18, '2025-03-07', 1);
INSERT INTO public.demand_history VALUES (18, '2025-03-08', 2);
INSERT INTO public.demand_history VALUES (18, '2025-03-09', 0);
INSERT INTO public.demand_history VALUES (18, '2025-03-10', 1);
INSERT INTO public.demand_history VALUES (18, '2025-03-11', 2);
INSERT INTO public.demand_history VALUES (18, '2025-03-12', 0);
INSERT INTO public.demand_history VALUES (18, '2025-03-13', 1);
INSERT INTO public.demand_history VALUES (18, '2025-03-14', 2);
INSERT INTO public.demand_history VALUES (18, '2025-03-15', 0);
INSERT INTO public.demand_history VALUES (18, '2025-03-16', 1);
INSERT INTO public.demand_history VALUES (18, '2025-03-17', 2);
INSERT INTO public.demand_history VALUES (18, '2025-03-18', 0);
INSERT INTO public.demand_history VALUES (18, '2025-03-19', 1);
INSERT INTO public.demand_history VALUES (18, '2025-03-20', 2);
INSERT INTO public.demand_history VALUES (18, '2025-03-21', 0);
INSERT INTO public.demand_history VALUES (18, '2025-03-22', 1);
INSERT INTO public.demand_history VALUES (18, '2025-03-23', 2);
INSERT INTO public.demand_history VALUES (18, '2025-03-24', 0);
INSERT INTO public.demand_history VALUES (18, '2025-03-25', 1);
INSERT INTO public.demand_history VALUES (18, '2025-03-26', 2);
INSERT INTO public.demand_history VALUES (18, '2025-03-27', 0);
INSERT INTO public.demand_history VALUES (18, '2025-03-28', 1);
INSERT INTO public.demand_history VALUES (18, '2025-03-29', 2);
INSERT INTO public.demand_history VALUES (18, '2025-03-30', 0);
INSERT INTO public.demand_history VALUES (18, '2025-03-31', 1);
INSERT INTO public.demand_history VALUES (19, '2025-03-04', 1);
INSERT INTO public.demand_history VALUES (19, '2025-03-05', 2);
INSERT INTO public.demand_history VALUES (19, '2025-03-06', 0);
INSERT INTO public.demand_history VALUES (19, '2025-03-07', 1);
INSERT INTO public.demand_history VALUES (19, '2025-03-08', 2);
INSERT INTO public.demand_history VALUES (19, '2025-03-09', 0);
INSERT INTO public.demand_history VALUES (19, '2025-03-10', 1);
INSERT INTO public.demand_history VALUES (19, '2025-03-11', 2);
INSERT INTO public.demand_history VALUES (19, '2025-03-12', 0);
INSERT INTO public.demand_history VALUES (19, '2025-03-13', 1);
INSERT INTO public.demand_history VALUES (19, '2025-03-14', 2);
INSERT INTO public.demand_history VALUES (19, '2025-03-15', 0);
INSERT INTO public.demand_history VALUES (19, '2025-03-16', 1);
INSERT INTO public.demand_history VALUES (19, '2025-03-17', 2);
INSERT INTO public.demand_history VALUES (19, '2025-03-18', 0);
INSERT INTO public.demand_history VALUES (19, '2025-03-19', 1);
INSERT INTO public.demand_history VALUES (19, '2025-03-20', 2);
INSERT INTO public.demand_history VALUES (19, '2025-03-21', 0);
INSERT INTO public.demand_history VALUES (19, '2025-03-22', 1);
INSERT INTO public.demand_history VALUES (19, '2025-03-23', 2);
INSERT INTO public.demand_history VALUES (19, '2025-03-24', 0);
INSERT INTO public.demand_history VALUES (19, '2025-03-25', 1);
INSERT INTO public.demand_history VALUES (19, '2025-03-26', 2);
INSERT INTO public.demand_history VALUES (19, '2025-03-27', 0);
INSERT INTO public.demand_history VALUES (19, '2025-03-28', 1);
INSERT INTO public.demand_history VALUES (19, '2025-03-29', 2);
INSERT INTO public.demand_history VALUES (19, '2025-03-30', 0);
INSERT INTO public.demand_history VALUES (19, '2025-03-31', 1);
INSERT INTO public.demand_points VALUES (1, 0, 'R1', 100, 0, 0, 5, '', NULL, NULL, NULL);
INSERT INTO public.demand_points VALUES (2, 0, 'General', 900, 20, NULL, NULL, '', NULL, NULL, NULL);
INSERT INTO public.demand_points VALUES (2, 1, 'Clinic', 500, 30, NULL, NULL, '', NULL, NULL, NULL);
INSERT INTO public.demand_points VALUES (3, 0, 'General', 2000, NULL, NULL, NULL, '', NULL, NULL, NULL);
INSERT INTO public.demand_points VALUES (3, 1, 'Clinic', 1500, NULL, NULL, NULL, '', NULL, NULL, NULL);
INSERT INTO public.demand_points VALUES (4, 0, 'General', 2000, NULL, NULL, NULL, '', NULL, NULL, NULL);
INSERT INTO public.demand_points VALUES (4, 1, 'Clinic', 1500, NULL, NULL, NULL, '', NULL, NULL, NULL);
INSERT INTO public.demand_results VALUES (1, 0, 1, 'R1', 1.4761904761904763, 2.5, 1.2417233560090701, 0.2179138321995465, 0.7047619047619047, 70.47619047619048, NULL, 0);
INSERT INTO public.demand_results VALUES (2, 0, 2, 'General', 26.20712652957553, 22.8, 0.026700676217665947, 3.433827205793194, 0.08103469927239693, 54.55192333060508, 0, 10);
INSERT INTO public.demand_results VALUES (2, 1, 2, 'Clinic', 2.8611431281138717, 1.7, 0.04270098946748576, 1.2038441175813575, 0.15848731526062595, 53.99827708813174, 0.3, 10);
INSERT INTO public.demand_results VALUES (3, 0, 3, 'General', 7.2, 22.8, 15.6, 0, 1, NULL, 1, 10);
INSERT INTO public.demand_results VALUES (3, 1, 3, 'Clinic', 0, 1.7, 1.7, 0, 0.8, NULL, 0.8, 10);
INSERT INTO public.demand_series VALUES (1, 2, 'General', '', '');
INSERT INTO public.demand_series VALUES (2, 2, 'Clinic', '', '');
INSERT INTO public.demand_series VALUES (4, 3, 'General', 'red cells', 'O+');
INSERT INTO public.demand_series VALUES (5, 3, 'General', 'red cells', 'A+');
INSERT INTO public.demand_series VALUES (6, 3, 'General', 'red cells', 'O-');
INSERT INTO public.demand_series VALUES (7, 3, 'Clinic', 'red cells', 'O+');
INSERT INTO public.demand_series VALUES (8, 3, 'General', 'platelets', 'O+');
INSERT INTO public.demand_series VALUES (9, 3, 'General', 'platelets', 'A+');
INSERT INTO public.demand_series VALUES (10, 3, 'General', 'platelets', 'O-');
INSERT INTO public.demand_series VALUES (11, 3, 'Clinic', 'platelets', 'O+');
INSERT INTO public.demand_series VALUES (12, 4, 'General', 'red cells', 'O+');
INSERT INTO public.demand_series VALUES (13, 4, 'General', 'red cells', 'A+');
INSERT INTO public.demand_series VALUES (14, 4, 'General', 'red cells', 'O-');
INSERT INTO public.demand_series VALUES (15, 4, 'Clinic', 'red cells', 'O+');
INSERT INTO public.demand_series VALUES (16, 4, 'General', 'platelets', 'O+');
INSERT INTO public.demand_series VALUES (17, 4, 'General', 'platelets', 'A+');
INSERT INTO public.demand_series VALUES (18, 4, 'General', 'platelets', 'O-');
INSERT INTO public.demand_series VALUES (19, 4, 'Clinic', 'platelets', 'O+');
INSERT INTO public.dispatch_totals VALUES (5, '2025-04-01', 26, 0, 18, 11.960323714285714, 0.14401, 0.7016199999999999, 2, 0, 0, 9.25509);
INSERT INTO public.dispatch_totals VALUES (6, '2025-04-01', 70, 0, 34, 11.960323714285714, 0.000606, 1.2338, 3, 0, 0, 2.67117);
INSERT INTO public.dispatch_totals VALUES (7, '2025-04-01', 0, 15, 0, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.dispatch_totals VALUES (8, '2025-04-01', 70, 0, 34, 11.960323714285714, 0.001142, 1.470438, 3, 0, 0, 0);
INSERT INTO public.dispatch_totals VALUES (9, '2025-04-01', 70, 0, 34, 11.960323714285714, 0.001142, 1.470438, 3, 0, 0, 0);
INSERT INTO public.expiry_results VALUES (5, 0, 'General', 'O-', '2025-04-03', 3, 0.557151, 0);
INSERT INTO public.expiry_results VALUES (6, 0, 'Clinic', 'O+', '2025-04-03', 12, 9.090777, 9);
INSERT INTO public.expiry_results VALUES (8, 0, 'Clinic', 'O+', '2025-04-03', 12, 9.402765, 9);
INSERT INTO public.expiry_results VALUES (9, 0, 'Clinic', 'O+', '2025-04-03', 12, 9.402765, 9);
INSERT INTO public.facilities VALUES (1, 0, 'O', 'origin', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (1, 1, 'CS1', 'collection_site', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (1, 2, 'BC1', 'blood_center', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (1, 3, 'CL1', 'component_lab', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (1, 4, 'SF1', 'storage_facility', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (1, 5, 'DC1', 'distribution_center', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (1, 6, 'R1', 'demand_point', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (2, 0, 'Donors', 'origin', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (2, 1, 'East lab', 'component_lab', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (2, 2, 'West lab', 'component_lab', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (2, 3, 'General', 'demand_point', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (2, 4, 'Clinic', 'demand_point', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (3, 0, 'Donors', 'origin', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (3, 1, 'Lab', 'component_lab', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (3, 2, 'Store', 'storage_facility', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (3, 3, 'General', 'demand_point', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (3, 4, 'Clinic', 'demand_point', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (4, 0, 'Donors', 'origin', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (4, 1, 'Lab', 'component_lab', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (4, 2, 'Store', 'storage_facility', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (4, 3, 'General', 'demand_point', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facilities VALUES (4, 4, 'Clinic', 'demand_point', '', NULL, NULL, NULL, NULL);
INSERT INTO public.facility_results VALUES (1, 0, 1, 0);
INSERT INTO public.facility_results VALUES (1, 1, 1, 14.857142857142858);
INSERT INTO public.facility_results VALUES (1, 2, 1, 27.761904761904763);
INSERT INTO public.facility_results VALUES (1, 3, 1, 41.714285714285715);
INSERT INTO public.facility_results VALUES (1, 4, 1, 61.57142857142857);
INSERT INTO public.facility_results VALUES (1, 5, 1, 66.52380952380952);
INSERT INTO public.facility_results VALUES (1, 6, 1, 70.47619047619048);
INSERT INTO public.facility_results VALUES (2, 0, 2, 0);
INSERT INTO public.facility_results VALUES (2, 1, 2, 52.11192333060508);
INSERT INTO public.facility_results VALUES (2, 2, 2, 48.750498024689975);
INSERT INTO public.facility_results VALUES (2, 3, 2, 54.55192333060508);
INSERT INTO public.facility_results VALUES (2, 4, 2, 53.99827708813174);
INSERT INTO public.facility_results VALUES (3, 0, 3, 0);
INSERT INTO public.facility_results VALUES (3, 1, 3, 897.56);
INSERT INTO public.facility_results VALUES (3, 2, 3, 900);
INSERT INTO public.facility_results VALUES (3, 3, 3, 900);
INSERT INTO public.facility_results VALUES (3, 4, 3, 900);
INSERT INTO public.input_blood_groups VALUES (4, 0, 'A+', 0.33432835820895523);
INSERT INTO public.input_blood_groups VALUES (4, 1, 'O+', 0.582089552238806);
INSERT INTO public.input_blood_groups VALUES (4, 2, 'O-', 0.08358208955223881);
INSERT INTO public.input_blood_groups VALUES (5, 0, 'A+', 0.33432835820895523);
INSERT INTO public.input_blood_groups VALUES (5, 1, 'O+', 0.582089552238806);
INSERT INTO public.input_blood_groups VALUES (5, 2, 'O-', 0.08358208955223881);
INSERT INTO public.input_blood_groups VALUES (6, 0, 'A+', 0.33432835820895523);
INSERT INTO public.input_blood_groups VALUES (6, 1, 'O+', 0.582089552238806);
INSERT INTO public.input_blood_groups VALUES (6, 2, 'O-', 0.08358208955223881);
INSERT INTO public.input_blood_groups VALUES (7, 0, 'A+', 0.33432835820895523);
INSERT INTO public.input_blood_groups VALUES (7, 1, 'O+', 0.582089552238806);
INSERT INTO public.input_blood_groups VALUES (7, 2, 'O-', 0.08358208955223881);
INSERT INTO public.input_components VALUES (4, 0, 'whole blood', 'platelets', 0.5, 30);
INSERT INTO public.input_components VALUES (5, 0, 'whole blood', 'red cells', 1, 10);
INSERT INTO public.input_components VALUES (6, 0, 'whole blood', 'platelets', 0.5, 30);
INSERT INTO public.input_components VALUES (6, 1, 'whole blood', 'red cells', 1, 10);
INSERT INTO public.input_demand VALUES (1, 0, 1, 'R1', 100, 0, 'uniform', 0, 5, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.input_demand VALUES (2, 0, 2, 'General', 900, 20, 'uniform', 18.733879818139492, 26.86612018186051, 10, NULL, NULL, NULL, NULL);
INSERT INTO public.input_demand VALUES (2, 1, 2, 'Clinic', 500, 30, 'uniform', 0, 3.4, 10, NULL, NULL, NULL, NULL);
INSERT INTO public.input_demand VALUES (3, 0, 3, 'General', 900, 20, 'empirical', 20, 26, 10, '[20.0, 20.0, 21.0, 21.0, 22.0, 23.0, 24.0, 25.0, 26.0, 26.0]', NULL, NULL, NULL);
INSERT INTO public.input_demand VALUES (3, 1, 3, 'Clinic', 500, 30, 'empirical', 0, 3, 10, '[0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 2.0, 3.0, 3.0, 3.0]', NULL, NULL, NULL);
INSERT INTO public.input_demand VALUES (4, 0, 4, 'Clinic', 1500, 0, 'uniform', 0, 0, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.input_demand VALUES (4, 1, 4, 'General', 2000, 0, 'uniform', 0, 0, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.input_demand VALUES (5, 0, 4, 'Clinic', 1500, 0, 'uniform', 0, 0, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.input_demand VALUES (5, 1, 4, 'General', 2000, 0, 'uniform', 0, 0, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.input_demand VALUES (7, 0, 6, 'Clinic', 1500, 0, 'uniform', 0, 0, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.input_demand VALUES (7, 1, 6, 'General', 2000, 0, 'uniform', 0, 0, 0, NULL, NULL, NULL, NULL);
INSERT INTO public.input_firm_orders VALUES (6, 0, 'hall', '2025-04-01', NULL, NULL, 15, NULL);
INSERT INTO public.input_firm_orders VALUES (6, 1, 'hall', '2025-04-02', NULL, NULL, 15, NULL);
INSERT INTO public.input_firm_orders VALUES (6, 2, 'hall', '2025-04-03', NULL, NULL, 15, NULL);
INSERT INTO public.input_forecast VALUES (4, 0, 'Clinic', 'A+', '[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]', '[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]');
INSERT INTO public.input_forecast VALUES (4, 1, 'Clinic', 'O+', '[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]', '[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]');
INSERT INTO public.input_forecast VALUES (4, 2, 'Clinic', 'O-', '[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]', '[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]');
INSERT INTO public.input_forecast VALUES (4, 3, 'General', 'A+', '[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]', '[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]');
INSERT INTO public.input_forecast VALUES (4, 4, 'General', 'O+', '[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]', '[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]');
INSERT INTO public.input_forecast VALUES (4, 5, 'General', 'O-', '[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]', '[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]');
INSERT INTO public.input_forecast VALUES (5, 0, 'Clinic', 'A+', '[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]', '[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]');
INSERT INTO public.input_forecast VALUES (5, 1, 'Clinic', 'O+', '[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]', '[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]');
INSERT INTO public.input_forecast VALUES (5, 2, 'Clinic', 'O-', '[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]', '[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]');
INSERT INTO public.input_forecast VALUES (5, 3, 'General', 'A+', '[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]', '[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]');
INSERT INTO public.input_forecast VALUES (5, 4, 'General', 'O+', '[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]', '[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]');
INSERT INTO public.input_forecast VALUES (5, 5, 'General', 'O-', '[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]', '[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]');
INSERT INTO public.input_forecast VALUES (7, 0, 'Clinic', 'A+', '[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]', '[0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052,0.11052,0.12111,0.10517,0.11052,0.12111,0.10517,0.11052]');
INSERT INTO public.input_forecast VALUES (7, 1, 'Clinic', 'O+', '[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]', '[0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635,0.84635,0.9275,0.80539,0.84635,0.9275,0.80539,0.84635]');
INSERT INTO public.input_forecast VALUES (7, 2, 'Clinic', 'O-', '[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]', '[0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866,0.027866,0.030537,0.026517,0.027866,0.030537,0.026517,0.027866]');
INSERT INTO public.input_forecast VALUES (7, 3, 'General', 'A+', '[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]', '[3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486,3.8486,4.1192,3.8267,3.8486,4.1192,3.8267,3.8486]');
INSERT INTO public.input_forecast VALUES (7, 4, 'General', 'O+', '[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]', '[5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546,5.9546,6.3733,5.9207,5.9546,6.3733,5.9207,5.9546]');
INSERT INTO public.input_forecast VALUES (7, 5, 'General', 'O-', '[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]', '[0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031,0.96031,1.0278,0.95484,0.96031,1.0278,0.95484,0.96031]');
INSERT INTO public.input_link_fits VALUES (2, 0, 2, 'east', 10, 1, 1, 76.79820627802687, 0.99849470078926);
INSERT INTO public.input_link_fits VALUES (3, 0, 3, 'east', 10, 1, 1, 76.79820627802687, 0.99849470078926);
INSERT INTO public.input_product VALUES (4, 0, 'platelets', 7, 'platelets', 30, 25, 0.549, NULL);
INSERT INTO public.input_product VALUES (5, 0, 'red cells', 35, 'red_cells', 30, 25, 0.5, NULL);
INSERT INTO public.input_product VALUES (6, 0, 'whole blood', 35, 'exact', 0, 0, 0, 28);
INSERT INTO public.input_product VALUES (7, 0, 'red cells', 35, 'red_cells', 30, 25, 0.5, NULL);
INSERT INTO public.input_stock VALUES (4, 0, 'Clinic', 'O+', '2025-04-03', '2025-04-01', 1, NULL, NULL);
INSERT INTO public.input_stock VALUES (4, 1, 'General', 'O-', '2025-04-03', '2025-04-01', 3, NULL, NULL);
INSERT INTO public.input_stock VALUES (4, 2, 'Store', NULL, '2025-04-06', '2025-04-02', 6, NULL, NULL);
INSERT INTO public.input_stock VALUES (4, 3, 'Store', 'A+', '2025-04-05', '2025-04-01', 8, NULL, NULL);
INSERT INTO public.input_stock VALUES (4, 4, 'Store', 'O+', '2025-04-04', '2025-04-01', 14, NULL, NULL);
INSERT INTO public.input_stock VALUES (5, 0, 'Clinic', 'O+', '2025-04-03', '2025-04-01', 12, NULL, NULL);
INSERT INTO public.input_stock VALUES (5, 1, 'General', 'O+', '2025-04-09', '2025-04-01', 2, NULL, NULL);
INSERT INTO public.input_stock VALUES (5, 2, 'Store', NULL, '2025-05-04', '2025-04-02', 5, NULL, NULL);
INSERT INTO public.input_stock VALUES (5, 3, 'Store', 'A+', '2025-04-22', '2025-04-01', 17, NULL, NULL);
INSERT INTO public.input_stock VALUES (5, 4, 'Store', 'O+', '2025-04-20', '2025-04-01', 30, NULL, NULL);
INSERT INTO public.input_stock VALUES (5, 5, 'Store', 'O-', '2025-04-25', '2025-04-01', 9, NULL, NULL);
INSERT INTO public.input_stock VALUES (6, 0, 'Lab', NULL, '2025-05-05', '2025-04-01', 20, NULL, NULL);
INSERT INTO public.input_stock VALUES (7, 0, 'Clinic', 'O+', '2025-04-03', '2025-04-01', 12, NULL, NULL);
INSERT INTO public.input_stock VALUES (7, 1, 'General', 'O+', '2025-04-09', '2025-04-01', 2, NULL, NULL);
INSERT INTO public.input_stock VALUES (7, 2, 'Store', NULL, '2025-05-04', '2025-04-02', 5, NULL, NULL);
INSERT INTO public.input_stock VALUES (7, 3, 'Store', 'A+', '2025-04-22', '2025-04-01', 17, NULL, NULL);
INSERT INTO public.input_stock VALUES (7, 4, 'Store', 'O+', '2025-04-20', '2025-04-01', 30, NULL, NULL);
INSERT INTO public.input_stock VALUES (7, 5, 'Store', 'O-', '2025-04-25', '2025-04-01', 9, NULL, NULL);
INSERT INTO public.inputs VALUES (1, 1, 1, 'day', NULL, '{"by_weekday": "no", "demand_scale": 1.0, "distribution": "uniform", "fit": "moments", "missing": "skip", "period": "day", "risk_aversion": 1.0, "window": 91}', 'b6aacee94a5a6da3cc45f61155b0d063201b4643116dae86cf107c0b302887e3', '{"inputs": "3OLpaw==", "input_demand": "imv8BA=="}');
INSERT INTO public.inputs VALUES (2, 2, 1, 'day', '2025-03-31', '{"as_of": "2025-03-31", "by_weekday": "no", "demand_scale": 1.0, "distribution": "uniform", "fit": "moments", "missing": "skip", "period": "day", "risk_aversion": 1.0, "window": 91}', '71bff21430789c5952addddf5deb2d48e2486f713dc5bfb3c386db006be70ca1', '{"inputs": "udY+Qw==", "input_demand": "MwVyjfWBMbw=", "input_link_fits": "99MmnA=="}');
INSERT INTO public.inputs VALUES (3, 3, 1, 'day', '2025-03-31', '{"as_of": "2025-03-31", "by_weekday": "no", "demand_scale": 1.0, "distribution": "empirical", "fit": "moments", "missing": "skip", "period": "day", "risk_aversion": 1.0, "window": 91}', '24d1d4214d6472701c71c015d995988ad06a0955d410b354c55be2fac612528c', '{"inputs": "w2OrJA==", "input_demand": "fCQdjU6CcnA=", "input_link_fits": "99MmnA=="}');
INSERT INTO public.inputs VALUES (4, 4, 1, 'day', '2025-03-31', '{"as_of": "2025-03-31", "demand_scale": 1.0, "horizon": 14, "missing": "skip", "period": "day", "product": "platelets", "risk_aversion": 1.0}', '84887927082799133a13360e0d93dd048d49b6c429a999ca3d1a6e85ff888faf', '{"inputs": "LPlTKQ==", "input_demand": "2ziU7fXw3Ew=", "input_product": "ZzvYhw==", "input_blood_groups": "YweWrPkgtZHos2YG", "input_stock": "UH/OB9wMWWxhNAC0yevV9DqLkb4=", "input_components": "X/3NEA==", "input_forecast": "1MaED1uG5T/KfB0kt8sxrMs0aVtDA460"}');
INSERT INTO public.inputs VALUES (5, 4, 1, 'day', '2025-03-31', '{"as_of": "2025-03-31", "demand_scale": 1.0, "horizon": 14, "missing": "skip", "period": "day", "product": "red cells", "risk_aversion": 1.0}', 'faa6502b2c6fbcff9519d43d5dd3710cc4c8f067f079639b86b77d1c2754dba0', '{"inputs": "M7gcuw==", "input_demand": "2ziU7fXw3Ew=", "input_product": "Xsk5MA==", "input_blood_groups": "YweWrPkgtZHos2YG", "input_stock": "8CPqUhd7Wvn6+5DOlpPb7mtX0OX/jDFZ", "input_components": "nOel/A==", "input_forecast": "1MaED1uG5T/KfB0kt8sxrMs0aVtDA460"}');
INSERT INTO public.inputs VALUES (6, 5, 1, 'day', '2025-03-31', '{"as_of": "2025-03-31", "demand_scale": 1.0, "horizon": 14, "missing": "skip", "period": "day", "product": "whole blood", "risk_aversion": 1.0}', '80ea4b6e7257ca87457014a1b83f7152a7efc75a9a3e7fd23a083827c72445c5', '{"inputs": "Rt4IZg==", "input_product": "L+uhKw==", "input_blood_groups": "YweWrPkgtZHos2YG", "input_stock": "f+geLw==", "input_firm_orders": "lWVc83txTv+rQRAC", "input_components": "X/3NED13shQ="}');
INSERT INTO public.inputs VALUES (7, 6, 1, 'day', '2025-03-31', '{"as_of": "2025-03-31", "demand_scale": 1.0, "horizon": 14, "missing": "skip", "period": "day", "product": "red cells", "risk_aversion": 1.0}', 'ac02bb042c4a850b4a94528dd941153c88527a704329a7f4175a3e096d0798e9', '{"inputs": "M7gcuw==", "input_demand": "2ziU7fXw3Ew=", "input_product": "Xsk5MA==", "input_blood_groups": "YweWrPkgtZHos2YG", "input_stock": "8CPqUhd7Wvn6+5DOlpPb7mtX0OX/jDFZ", "input_forecast": "hnARLeFmUKRtJUev94ehIdlN5akbLudQ"}');
INSERT INTO public.link_history VALUES (3, '2025-03-22', 10, 9, 150);
INSERT INTO public.link_history VALUES (3, '2025-03-23', 11, 9.9, 162);
INSERT INTO public.link_history VALUES (3, '2025-03-24', 12, 10.8, 176);
INSERT INTO public.link_history VALUES (3, '2025-03-25', 13, 11.7, 192);
INSERT INTO public.link_history VALUES (3, '2025-03-26', 14, 12.6, 210);
INSERT INTO public.link_history VALUES (3, '2025-03-27', 15, 13.5, 230);
INSERT INTO public.link_history VALUES (3, '2025-03-28', 16, 14.4, 252);
INSERT INTO public.link_history VALUES (3, '2025-03-29', 17, 15.3, 276);
INSERT INTO public.link_history VALUES (3, '2025-03-30', 18, 16.2, 302);
INSERT INTO public.link_history VALUES (3, '2025-03-31', 19, 17.1, 330);
INSERT INTO public.link_results VALUES (1, 0, 1, 1.4761904761904763, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (1, 1, 1, 1.4761904761904763, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (1, 2, 1, 1.4761904761904763, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (1, 3, 1, 1.4761904761904763, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (1, 4, 1, 1.4761904761904763, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (1, 5, 1, 1.4761904761904763, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (2, 0, 2, 8, 0.7999999999999998, 34.22874610257171, 32.66353654592626, 4.16895386644841, 4.1628445489039905);
INSERT INTO public.link_results VALUES (2, 1, 2, 23.08069508818248, 1.154034754409125, NULL, NULL, 11.251953803049126, 11.099858017526344);
INSERT INTO public.link_results VALUES (2, 2, 2, 7.2, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (2, 3, 2, 19.007126529575526, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (2, 4, 2, 2.9195338041978287, 0.05839067608395663, NULL, NULL, 1.5764979532724186, 1.5608858666910237);
INSERT INTO public.link_results VALUES (3, 0, 3, 8, 0.7999999999999998, 795.1320151050271, 794.2590160491218, 71.80480000000006, 71.80416000007608);
INSERT INTO public.link_results VALUES (3, 1, 3, 0, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (3, 2, 3, 7.2, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (3, 3, 3, 0, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_results VALUES (3, 4, 3, 0, 0, NULL, NULL, 0, NULL);
INSERT INTO public.link_series VALUES (3, 2, 'east');
INSERT INTO public.links VALUES (1, 0, 'a', 'O', 'CS1', 1, NULL, 6, 1, NULL, NULL, NULL, NULL, 0, NULL, 2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (1, 1, 'b', 'CS1', 'BC1', 1, NULL, 7, 2, NULL, NULL, NULL, NULL, 0, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (1, 2, 'c', 'BC1', 'CL1', 1, NULL, 11, 1, NULL, NULL, NULL, NULL, 0, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (1, 3, 'd', 'CL1', 'SF1', 1, NULL, 11, 3, NULL, NULL, NULL, NULL, 0, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (1, 4, 'e', 'SF1', 'DC1', 1, NULL, 2, 1, NULL, NULL, NULL, NULL, 0, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (1, 5, 'f', 'DC1', 'R1', 1, NULL, 1, 1, NULL, NULL, NULL, NULL, 0, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (2, 0, 'east', 'Donors', 'East lab', NULL, 8, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0.1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (2, 1, 'west', 'Donors', 'West lab', 0.95, NULL, 14, 0.5, NULL, NULL, NULL, NULL, NULL, NULL, 0.2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (2, 2, 'east-general', 'East lab', 'General', 1, NULL, 1, 0.1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (2, 3, 'west-general', 'West lab', 'General', 1, NULL, 2, 0.1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (2, 4, 'west-clinic', 'West lab', 'Clinic', 0.98, NULL, 3, 0.2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (3, 0, 'hall', 'Donors', 'Lab', 0.8, 60, 120, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, NULL, 'whole blood', NULL, 50, NULL, NULL, 3, 0.1);
INSERT INTO public.links VALUES (3, 1, 'test', 'Lab', 'Store', 0.95, NULL, 40, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (3, 2, 'van-general', 'Store', 'General', 1, NULL, 4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (3, 3, 'van-clinic', 'Store', 'Clinic', 1, NULL, 7, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (3, 4, 'back', 'Clinic', 'General', 1, NULL, 15, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (4, 0, 'collect', 'Donors', 'Lab', 1, 60, 120, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'Mon Tue Wed Thu Fri Sat', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (4, 1, 'test', 'Lab', 'Store', 0.95, NULL, 40, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (4, 2, 'van-general', 'Store', 'General', 1, NULL, 4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (4, 3, 'van-clinic', 'Store', 'Clinic', 1, NULL, 7, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.links VALUES (4, 4, 'back', 'Clinic', 'General', 1, NULL, 15, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (1, 0, 'O', 'origin', 'O', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (1, 1, 'CS1', 'collection_site', 'CS1', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (1, 2, 'BC1', 'blood_center', 'BC1', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (1, 3, 'CL1', 'component_lab', 'CL1', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (1, 4, 'SF1', 'storage_facility', 'SF1', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (1, 5, 'DC1', 'distribution_center', 'DC1', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (1, 6, 'R1', 'demand_point', 'R1', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (2, 0, 'Donors', 'origin', 'Donors', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (2, 1, 'East lab', 'component_lab', 'East lab', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (2, 2, 'West lab', 'component_lab', 'West lab', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (2, 3, 'General', 'demand_point', 'General', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (2, 4, 'Clinic', 'demand_point', 'Clinic', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (3, 0, 'Donors', 'origin', 'Donors', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (3, 1, 'East lab', 'component_lab', 'East lab', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (3, 2, 'West lab', 'component_lab', 'West lab', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (3, 3, 'General', 'demand_point', 'General', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (3, 4, 'Clinic', 'demand_point', 'Clinic', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (4, 0, 'Clinic', 'demand_point', 'Clinic', NULL, NULL, 1, NULL);
INSERT INTO public.network_facilities VALUES (4, 1, 'Donors', 'origin', 'Donors', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (4, 2, 'General', 'demand_point', 'General', NULL, NULL, 1, NULL);
INSERT INTO public.network_facilities VALUES (4, 3, 'Lab', 'component_lab', 'Lab', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (4, 4, 'Store', 'storage_facility', 'Store', NULL, NULL, 1, NULL);
INSERT INTO public.network_facilities VALUES (5, 0, 'Donors', 'origin', 'Donors', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (5, 1, 'Lab', 'component_lab', 'Lab', NULL, NULL, 1, NULL);
INSERT INTO public.network_facilities VALUES (6, 0, 'Clinic', 'demand_point', 'Clinic', NULL, NULL, 1, NULL);
INSERT INTO public.network_facilities VALUES (6, 1, 'Donors', 'origin', 'Donors', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (6, 2, 'General', 'demand_point', 'General', NULL, NULL, 1, NULL);
INSERT INTO public.network_facilities VALUES (6, 3, 'Lab', 'component_lab', 'Lab', NULL, NULL, NULL, NULL);
INSERT INTO public.network_facilities VALUES (6, 4, 'Store', 'storage_facility', 'Store', NULL, NULL, 1, NULL);
INSERT INTO public.network_links VALUES (1, 0, 'a', 'O', 'CS1', 1, NULL, 6, 1, 0, 1, 0, 0, 0, 0, 2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (1, 1, 'b', 'CS1', 'BC1', 1, NULL, 7, 2, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (1, 2, 'c', 'BC1', 'CL1', 1, NULL, 11, 1, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (1, 3, 'd', 'CL1', 'SF1', 1, NULL, 11, 3, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (1, 4, 'e', 'SF1', 'DC1', 1, NULL, 2, 1, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (1, 5, 'f', 'DC1', 'R1', 1, NULL, 1, 1, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (2, 0, 'east', 'Donors', 'East lab', 0.9, 8, 0, 0.6919990559358037, 0, 1, 0, 0, 0, 0, 0.1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (2, 1, 'west', 'Donors', 'West lab', 0.95, NULL, 14, 0.5, 0, 1, 0, 0, 0, 0, 0.2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (2, 2, 'east-general', 'East lab', 'General', 1, NULL, 1, 0.1, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (2, 3, 'west-general', 'West lab', 'General', 1, NULL, 2, 0.1, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (2, 4, 'west-clinic', 'West lab', 'Clinic', 0.98, NULL, 3, 0.2, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (3, 0, 'east', 'Donors', 'East lab', 0.9, 8, 0, 0.6919990559358037, 0, 1, 0, 0, 0, 0, 0.1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (3, 1, 'west', 'Donors', 'West lab', 0.95, 0, 14, 0.5, 0, 1, 0, 0, 0, 0, 0.2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (3, 2, 'east-general', 'East lab', 'General', 1, NULL, 1, 0.1, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (3, 3, 'west-general', 'West lab', 'General', 1, 0, 2, 0.1, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (3, 4, 'west-clinic', 'West lab', 'Clinic', 0.98, 0, 3, 0.2, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (4, 0, 'back', 'Clinic', 'General', 1, NULL, 15, 0, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (4, 1, 'test', 'Lab', 'Store', 0.95, NULL, 40, 0, 0, 1, 0, 0, 0, 0, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (4, 2, 'van-clinic', 'Store', 'Clinic', 1, NULL, 7, 0, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (4, 3, 'van-general', 'Store', 'General', 1, NULL, 4, 0, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (5, 0, 'hall', 'Donors', 'Lab', 0.8, 60, 120, 0, 0, 1, 0, 0, 0, 0, 0, 1, NULL, NULL, 50, NULL, NULL, 3, 0.1);
INSERT INTO public.network_links VALUES (6, 0, 'back', 'Clinic', 'General', 1, NULL, 15, 0, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (6, 1, 'collect', 'Donors', 'Lab', 1, 60, 120, 0, 0, 1, 0, 0, 0, 0, 0, NULL, 'Mon Tue Wed Thu Fri Sat', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (6, 2, 'test', 'Lab', 'Store', 0.95, NULL, 40, 0, 0, 1, 0, 0, 0, 0, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (6, 3, 'van-clinic', 'Store', 'Clinic', 1, NULL, 7, 0, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.network_links VALUES (6, 4, 'van-general', 'Store', 'General', 1, NULL, 4, 0, 0, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.networks VALUES (1, 'e7791faf6fbe39f5bc8b529ebc653c7d47c60bf37b4a7402a690f3c2c40e2746', '{"network_facilities": "WVCz/CBOG1Wgs/dS63ehR8DLWPpCkQLqm/YydQ==", "network_links": "SHkNWSlL4/lemZ9M4ZLrRrEd8iy1QU7H"}');
INSERT INTO public.networks VALUES (2, '442cb6a5b2daa71f58f7030c8813784be6f113b675b3092c0c11b3a6741b820d', '{"network_facilities": "HZ7VugyVM9PXy6SRriY3FB/naNQ=", "network_links": "HyPF3EQqte6aD1+vqVcI/9Kxfj8="}');
INSERT INTO public.networks VALUES (3, '144a50506de2869313b11545d8b7afd0444284774db5ec2b6d1b2ed823600b5b', '{"network_facilities": "HZ7VugyVM9PXy6SRriY3FB/naNQ=", "network_links": "HyPF3FVg0bGaD1+vxyp8mb92TAY="}');
INSERT INTO public.networks VALUES (4, 'eb0f49419809e9c879290d0193a6104e04c1e78523c6c4131461089a396b5ad7', '{"network_facilities": "pEzNlLebD0tCcZ2MjaTY1h3dC5k=", "network_links": "HkcYsJysg1i6yh1BXCsjSg=="}');
INSERT INTO public.networks VALUES (5, '0f6d5aae41467163bd5f78c151fac4105c10b8080eaca65b3e4bc79673963269', '{"network_facilities": "HZ7VurEILhs=", "network_links": "TapuDA=="}');
INSERT INTO public.networks VALUES (6, '8fe1bf897d4bb7f79d31d09042942d501bee89db1880783c8cde10e2c113e846', '{"network_facilities": "pEzNlLebD0tCcZ2MjaTY1h3dC5k=", "network_links": "HkcYsL9pGMtB7vV1IKFEgVJrOCQ="}');
INSERT INTO public.path_results VALUES (1, 1, 0, 1, 1.4761904761904763);
INSERT INTO public.path_results VALUES (2, 1, 0, 0.9, 8.000000000000002);
INSERT INTO public.path_results VALUES (2, 2, 0, 0.95, 20.007501610079505);
INSERT INTO public.path_results VALUES (2, 3, 1, 0.9309999999999999, 3.073193478102977);
INSERT INTO public.path_results VALUES (3, 1, 0, 0.9, 8);
INSERT INTO public.path_steps VALUES (1, 1, 1, 0, 1);
INSERT INTO public.path_steps VALUES (1, 1, 2, 1, 1);
INSERT INTO public.path_steps VALUES (1, 1, 3, 2, 1);
INSERT INTO public.path_steps VALUES (1, 1, 4, 3, 1);
INSERT INTO public.path_steps VALUES (1, 1, 5, 4, 1);
INSERT INTO public.path_steps VALUES (1, 1, 6, 5, 1);
INSERT INTO public.path_steps VALUES (2, 1, 1, 0, 1);
INSERT INTO public.path_steps VALUES (2, 1, 2, 2, 0.9);
INSERT INTO public.path_steps VALUES (2, 2, 1, 1, 1);
INSERT INTO public.path_steps VALUES (2, 2, 2, 3, 0.95);
INSERT INTO public.path_steps VALUES (2, 3, 1, 1, 1);
INSERT INTO public.path_steps VALUES (2, 3, 2, 4, 0.95);
INSERT INTO public.path_steps VALUES (3, 1, 1, 0, 1);
INSERT INTO public.path_steps VALUES (3, 1, 2, 2, 0.9);
INSERT INTO public.production_results VALUES (5, 0, '2025-04-01', 'Lab', '["test"]', 'A+', 8, 3.091261, 'Store', '2025-04-02', '2025-04-07', 'order');
INSERT INTO public.production_results VALUES (5, 1, '2025-04-01', 'Lab', '["test"]', 'O+', 10, 5.569281, 'Store', '2025-04-02', '2025-04-07', 'order');
INSERT INTO public.production_results VALUES (5, 2, '2025-04-01', 'Lab', '["test"]', 'O-', 4, 0.594548, 'Store', '2025-04-02', '2025-04-07', 'order');
INSERT INTO public.production_results VALUES (5, 3, '2025-04-02', 'Lab', '["test"]', NULL, 5, 5, 'Store', '2025-04-03', '2025-04-08', 'outlook');
INSERT INTO public.production_results VALUES (5, 4, '2025-04-03', 'Lab', '["test"]', NULL, 6, 6, 'Store', '2025-04-04', '2025-04-09', 'outlook');
INSERT INTO public.production_results VALUES (5, 5, '2025-04-04', 'Lab', '["test"]', NULL, 5, 5, 'Store', '2025-04-05', '2025-04-10', 'outlook');
INSERT INTO public.production_results VALUES (5, 6, '2025-04-05', 'Lab', '["test"]', NULL, 23, 23, 'Store', '2025-04-06', '2025-04-11', 'outlook');
INSERT INTO public.production_results VALUES (5, 7, '2025-04-06', 'Lab', '["test"]', NULL, 22, 22, 'Store', '2025-04-07', '2025-04-12', 'outlook');
INSERT INTO public.production_results VALUES (5, 8, '2025-04-07', 'Lab', '["test"]', NULL, 23, 23, 'Store', '2025-04-08', '2025-04-13', 'outlook');
INSERT INTO public.production_results VALUES (5, 9, '2025-04-08', 'Lab', '["test"]', NULL, 4, 4, 'Store', '2025-04-09', '2025-04-14', 'outlook');
INSERT INTO public.production_results VALUES (5, 10, '2025-04-09', 'Lab', '["test"]', NULL, 23, 23, 'Store', '2025-04-10', '2025-04-15', 'outlook');
INSERT INTO public.production_results VALUES (5, 11, '2025-04-10', 'Lab', '["test"]', NULL, 22, 22, 'Store', '2025-04-11', '2025-04-16', 'outlook');
INSERT INTO public.production_results VALUES (5, 12, '2025-04-11', 'Lab', '["test"]', NULL, 6, 6, 'Store', '2025-04-12', '2025-04-17', 'outlook');
INSERT INTO public.production_results VALUES (5, 13, '2025-04-12', 'Lab', '["test"]', NULL, 5, 5, 'Store', '2025-04-13', '2025-04-18', 'outlook');
INSERT INTO public.production_results VALUES (5, 14, '2025-04-13', 'Lab', '["test"]', NULL, 6, 6, 'Store', '2025-04-14', '2025-04-19', 'outlook');
INSERT INTO public.production_results VALUES (5, 15, '2025-04-14', 'Lab', '["test"]', NULL, 6, 6, 'Store', '2025-04-15', '2025-04-20', 'outlook');
INSERT INTO public.production_results VALUES (5, 16, '2025-04-15', 'Lab', '["test"]', NULL, 16, 16, 'Store', '2025-04-16', '2025-04-21', 'outlook');
INSERT INTO public.production_results VALUES (5, 17, '2025-04-16', 'Lab', '["test"]', NULL, 16, 16, 'Store', '2025-04-17', '2025-04-22', 'outlook');
INSERT INTO public.production_results VALUES (5, 18, '2025-04-17', 'Lab', '["test"]', NULL, 16, 16, 'Store', '2025-04-18', '2025-04-23', 'outlook');
INSERT INTO public.production_results VALUES (6, 0, '2025-04-01', 'Lab', '["test"]', 'A+', 1, 1, 'Store', '2025-04-02', '2025-05-05', 'order');
INSERT INTO public.production_results VALUES (6, 1, '2025-04-01', 'Lab', '["test"]', 'O-', 7, 1.67117, 'Store', '2025-04-02', '2025-05-05', 'order');
INSERT INTO public.production_results VALUES (6, 2, '2025-04-02', 'Lab', '["test"]', NULL, 5, 5, 'Store', '2025-04-03', '2025-05-06', 'outlook');
INSERT INTO public.production_results VALUES (6, 3, '2025-04-03', 'Lab', '["test"]', NULL, 6, 6, 'Store', '2025-04-04', '2025-05-07', 'outlook');
INSERT INTO public.production_results VALUES (6, 4, '2025-04-04', 'Lab', '["test"]', NULL, 12, 12, 'Store', '2025-04-05', '2025-05-08', 'outlook');
INSERT INTO public.production_results VALUES (6, 5, '2025-04-05', 'Lab', '["test"]', NULL, 26, 26, 'Store', '2025-04-06', '2025-05-09', 'outlook');
INSERT INTO public.production_results VALUES (6, 6, '2025-04-06', 'Lab', '["test"]', NULL, 41, 41, 'Store', '2025-04-07', '2025-05-10', 'outlook');
INSERT INTO public.production_results VALUES (6, 7, '2025-04-07', 'Lab', '["test"]', NULL, 48, 48, 'Store', '2025-04-08', '2025-05-11', 'outlook');
INSERT INTO public.production_results VALUES (6, 8, '2025-04-08', 'Lab', '["test"]', NULL, 9, 9, 'Store', '2025-04-09', '2025-05-12', 'outlook');
INSERT INTO public.production_results VALUES (6, 9, '2025-04-09', 'Lab', '["test"]', NULL, 48, 48, 'Store', '2025-04-10', '2025-05-13', 'outlook');
INSERT INTO public.production_results VALUES (6, 10, '2025-04-10', 'Lab', '["test"]', NULL, 47, 47, 'Store', '2025-04-11', '2025-05-14', 'outlook');
INSERT INTO public.production_results VALUES (6, 11, '2025-04-11', 'Lab', '["test"]', NULL, 12, 12, 'Store', '2025-04-12', '2025-05-15', 'outlook');
INSERT INTO public.production_results VALUES (6, 12, '2025-04-12', 'Lab', '["test"]', NULL, 12, 12, 'Store', '2025-04-13', '2025-05-16', 'outlook');
INSERT INTO public.production_results VALUES (6, 13, '2025-04-13', 'Lab', '["test"]', NULL, 12, 12, 'Store', '2025-04-14', '2025-05-17', 'outlook');
INSERT INTO public.production_results VALUES (6, 14, '2025-04-14', 'Lab', '["test"]', NULL, 11, 11, 'Store', '2025-04-15', '2025-05-18', 'outlook');
INSERT INTO public.production_results VALUES (6, 15, '2025-04-15', 'Lab', '["test"]', NULL, 42, 42, 'Store', '2025-04-16', '2025-05-19', 'outlook');
INSERT INTO public.production_results VALUES (6, 16, '2025-04-16', 'Lab', '["test"]', NULL, 41, 41, 'Store', '2025-04-17', '2025-05-20', 'outlook');
INSERT INTO public.production_results VALUES (6, 17, '2025-04-17', 'Lab', '["test"]', NULL, 41, 41, 'Store', '2025-04-18', '2025-05-21', 'outlook');
INSERT INTO public.region_components VALUES (3, 0, 'whole blood', 'platelets', 0.5, 30);
INSERT INTO public.region_components VALUES (3, 1, 'whole blood', 'red cells', 1, 10);
INSERT INTO public.region_firm_orders VALUES (3, 0, 'hall', 15, '2025-04-01', NULL, 'whole blood', NULL, NULL);
INSERT INTO public.region_firm_orders VALUES (3, 1, 'hall', 15, '2025-04-02', NULL, 'whole blood', NULL, NULL);
INSERT INTO public.region_firm_orders VALUES (3, 2, 'hall', 15, '2025-04-03', NULL, 'whole blood', NULL, NULL);
INSERT INTO public.region_products VALUES (3, 0, 'red cells', 35, 'red_cells', NULL, 30, 25, 0.5);
INSERT INTO public.region_products VALUES (3, 1, 'platelets', 7, 'platelets', NULL, 30, 25, NULL);
INSERT INTO public.region_products VALUES (4, 0, 'red cells', 35, 'red_cells', NULL, 30, 25, 0.5);
INSERT INTO public.region_products VALUES (4, 1, 'platelets', 7, 'platelets', NULL, 30, 25, NULL);
INSERT INTO public.region_stock VALUES (3, 0, 'Clinic', 'platelets', 'O+', '2025-04-03', 1, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 1, 'Clinic', 'red cells', 'O+', '2025-04-03', 12, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 2, 'General', 'platelets', 'O-', '2025-04-03', 3, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 3, 'General', 'red cells', 'O+', '2025-04-09', 2, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 4, 'Lab', 'whole blood', NULL, NULL, 20, NULL, '2025-04-01', NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 5, 'Store', 'platelets', NULL, '2025-04-06', 6, NULL, '2025-04-02', NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 6, 'Store', 'platelets', 'A+', '2025-04-05', 8, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 7, 'Store', 'platelets', 'O+', '2025-04-04', 14, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 8, 'Store', 'red cells', NULL, '2025-05-04', 5, NULL, '2025-04-02', NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 9, 'Store', 'red cells', 'A+', '2025-04-22', 17, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 10, 'Store', 'red cells', 'O+', '2025-04-20', 30, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (3, 11, 'Store', 'red cells', 'O-', '2025-04-25', 9, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 0, 'Clinic', 'platelets', 'O+', '2025-04-03', 1, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 1, 'Clinic', 'red cells', 'O+', '2025-04-03', 12, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 2, 'General', 'platelets', 'O-', '2025-04-03', 3, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 3, 'General', 'red cells', 'O+', '2025-04-09', 2, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 4, 'Store', 'platelets', NULL, '2025-04-06', 6, NULL, '2025-04-02', NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 5, 'Store', 'platelets', 'A+', '2025-04-05', 8, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 6, 'Store', 'platelets', 'O+', '2025-04-04', 14, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 7, 'Store', 'red cells', NULL, '2025-05-04', 5, NULL, '2025-04-02', NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 8, 'Store', 'red cells', 'A+', '2025-04-22', 17, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 9, 'Store', 'red cells', 'O+', '2025-04-20', 30, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.region_stock VALUES (4, 10, 'Store', 'red cells', 'O-', '2025-04-25', 9, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.regions VALUES (1, 'paper-example-1', '/data/paper-example-1', 'ad5912bd521fa6ca6bedb7501994002fdd133fd5b977cb5749f127cf7e1197f2', '2027-01-02 15:58:22', '{"risk_aversion": 1.0}', '[]', NULL, NULL, NULL, NULL, NULL, '[]');
INSERT INTO public.regions VALUES (2, 'north', '/data/north', '1bc5c8244eb4c9f23d55209ce08d6998378449f3e02fcea0af44c0e05bafd171', '2027-01-02 15:58:23', '{}', '[]', NULL, NULL, NULL, NULL, NULL, '[]');
INSERT INTO public.regions VALUES (3, 'family', '/data/family', 'b1de151e7325a8175e751d80e12a0c8ba7c1697c81fc66de03fd19bb7942e066', '2027-01-02 15:58:28', '{}', '[]', NULL, NULL, 'd6da970b6af87b4e08fdfa280d667046c684dbb8930be063977441cfac43482a', NULL, '{"d6da970b6af87b4e08fdfa280d667046c684dbb8930be063977441cfac43482a": ["2025-03-31", "2025-03-31", "2025-03-31"]}', '[]');
INSERT INTO public.regions VALUES (4, 'bank', '/data/bank', '1911a639e315e911896db2030362b610e242d6c81797f4b4de83558da47d2f56', '2027-01-02 15:58:31', '{}', '[]', NULL, NULL, '8e51cee488b58423ea9f61ffee201c6db4601a4e95ff8a4ac419a7fa3abf7b55', NULL, '{"8e51cee488b58423ea9f61ffee201c6db4601a4e95ff8a4ac419a7fa3abf7b55": ["2025-03-31", "2025-03-31", "2025-03-31"]}', '[]');
INSERT INTO public.runs VALUES (1, 1, 1, 'plan', 'optimal', '2027-01-02 15:58:21', 'auto', 'qp', '[]', NULL, 204.23809523809524, 75.70748299319729, 0, 4.35827664399093, 124.17233560090702, 0, 4.35827664399093, 1.4761904761904763, 1.4761904761904763, 0, 2.5, 1.2417233560090701, 0, 1.3915968711552441e-16, 5.770068619861602e-17, '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', 'd30734b3b091426a8f60c823e2277abee67de7fb07e59da1ddc3df37b213b708', '{"runs": "Oj/JYA==", "facility_results": "RdRxCQC1HZ/1x1apwE6XviZw/d/d1FghkbU/iQ==", "link_results": "Zy9zSgUXW2CjXyMewWcLNO/O0+KN9vvI", "demand_results": "gDpePg==", "path_results": "bMmnRw==", "path_steps": "YN0witdtcMd0HFoZuQzxXQlZlHe+6dQ6"}', NULL, NULL);
INSERT INTO public.runs VALUES (2, 2, 2, 'plan', 'optimal', '2027-01-02 15:58:23', 'auto', 'qp', '[]', NULL, 993.8822577045933, 730.7655895809163, 0, 112.94369715073019, 45.38110332964223, 104.7918676433046, 112.94369715073019, 31.08069508818248, 29.0682696576894, 2.0124254304930815, 24.5, 0.06940166568515171, 1.5392576632666152e-16, 0, 4.88440204564795e-17, '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', '56dd830b5884ef3a694b42b8b66b33711861a9eb11f1c137f64c4af7ef66dd0b', '{"runs": "EOWAAg==", "facility_results": "RdRxCX8tJeoP4wQ8cnEFOjT7/rk=", "link_results": "I48FL547P/x3Q2C15SufpuhGMZE=", "demand_results": "/za3xjHWbjQ=", "path_results": "69NHDZ23asVrr3E7", "path_steps": "YN0wimar5p8auo2RPy1CYp9jG0xQxYj1"}', NULL, NULL);
INSERT INTO public.runs VALUES (3, 2, 3, 'what_if', 'optimal', '2027-01-02 15:58:24', 'auto', 'qp', '["distribution=empirical", "close West lab"]', NULL, 14953.071939579891, 56.671939579891436, 0, 6.4, 14890, 0, 6.4, 8, 7.2, 0.7999999999999998, 24.5, 17.3, 0, 0, 0, '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', '5d4c4cced51526e9e712239786820f7cd072a82b20d3e2a6e95207d790a1a5f1', '{"runs": "AJ/joQ==", "warnings": "PtQllpkt77w=", "facility_results": "RdRxCTAKQU+0XvsD90qAFD4n4XA=", "link_results": "GgLPOTKfkBF3Q2C1ei2f18ck+SU=", "demand_results": "jls975Nz5pQ=", "path_results": "3/D3qg==", "path_steps": "YN0wimar5p8="}', NULL, NULL);
INSERT INTO public.runs VALUES (4, 2, NULL, 'plan', 'failed', '2027-01-02 15:58:27', 'auto', NULL, '[]', 'links.csv, row 2, column "to": no facility "Nowhere". Add it to facilities.', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', 'cd251a6b9c7708344e1ae528e4f9fbcdcb37fe5f7201567e3ef31cd9c2bb020b', '{"runs": "oG8nuQ=="}', NULL, NULL);
INSERT INTO public.runs VALUES (5, 3, 4, 'plan', 'checked', '2027-01-02 15:58:27', 'auto', NULL, '[]', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', '123a8da7ef000ad67b7af3e4f4fc75564177c1428c2d22492ed4318d26551fdf', '{"runs": "NCGNvQ==", "dispatch_totals": "1gb/0w==", "assumption_results": "TCEQJlTn4Pt7SZqr", "shipment_results": "ypwLAMsIb4cX2lDq", "production_results": "RcEgz0JnpmgHbaK1Hm6skeVwgR1KuQb/x0XUGOYjkZACHJGLGVoEvg2dyyIbI+3n3/4xaVMi8HmoPN31sZWNYzvxiw3AeJfx/qjOng==", "shelf_results": "tVy+B3rqPhO5Od0o55EVOOn9mi9HdxNdFRnLIB8UyjQGkLkm", "expiry_results": "tfceAA==", "bag_results": "hesKJiffiY6jpAQL"}', 'dispatch', 'platelets');
INSERT INTO public.runs VALUES (6, 3, 5, 'plan', 'checked', '2027-01-02 15:58:27', 'auto', NULL, '[]', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', '43460bcac506768f82b616ee4173242f395590fb89621b4837b1d0e10843f47c', '{"runs": "v3JtXg==", "dispatch_totals": "q9by+Q==", "assumption_results": "TCEQJlTn4Ps=", "shipment_results": "+HTF65NedBkpfMNuPpPK0RsLGn50fxuQ", "production_results": "M7CcjvCc23rMVSSoEJPFwhHTwf+uGUGvO1eKEdYDhor+eL84xMi8dlsxU4ShXtYun9Jx4xLzphWOFisK6R8LQlsTDNA+2nQr", "shelf_results": "rusnrEVa1aAb9w4bYSGce+oqTB613RRwzPvNnkIhHOH2wxlG", "expiry_results": "zr66Gw==", "bag_results": "eespAU+7LbQrWvAYDkvmxHGVxXhbRNVN"}', 'dispatch', 'red cells');
INSERT INTO public.runs VALUES (7, 3, 6, 'plan', 'checked', '2027-01-02 15:58:27', 'auto', NULL, '[]', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', 'cfc8f9391751ca06d99e285dac858ccd29701abfd3222bea0eb2f98ad7d88979', '{"runs": "98x14Q==", "dispatch_totals": "tc4nVQ==", "assumption_results": "JyQhlqh4qjE=", "collection_results": "4cgGyW8s4i0eC15CncfVayZMunTBamQCB4lC+SPD6id1vEY8IK9CGu4yr6I6vlUt"}', 'dispatch', 'whole blood');
INSERT INTO public.runs VALUES (8, 4, 7, 'plan', 'checked', '2027-01-02 15:58:31', 'auto', NULL, '[]', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', 'c5b315aa8419e45073fae9ca200b8b45eeaf80d40568ea06024fbf55b125874f', '{"runs": "GiofAA==", "warnings": "GHE6PQ==", "dispatch_totals": "K8Z+xw==", "assumption_results": "TCEQJlTn4Ps=", "shipment_results": "+HTF6zLdJJk6dMdVcZiC4248iYRndx+rsJuHrQ==", "collection_results": "Mdc6PbK+MEgaEbYQtVrgZkRMxyKkwlj5fljN1LVy5pdhMcvi", "shelf_results": "ZaksCLVB+i4b9w4bYSGce+oqTB5VnPr+4ptNvWJyVncEdGgA", "expiry_results": "Vy9LTQ==", "bag_results": "ARUDtOrk7kv6q2RrnfNVGfKu9W7+GxaySIL94g=="}', 'dispatch', 'red cells');
INSERT INTO public.runs VALUES (9, 4, 7, 'plan', 'checked', '2027-01-02 15:58:33', 'auto', NULL, '[]', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', '6d3b342d057cedbd9aa0fd7feb0fd3d6f754034f0a2df1c7fcf253e70885a551', '{"runs": "LI7p+g==", "warnings": "GHE6PQ==", "dispatch_totals": "K8Z+xw==", "assumption_results": "TCEQJlTn4Ps=", "shipment_results": "+HTF6zLdJJk6dMdVcZiC4248iYRndx+rsJuHrQ==", "collection_results": "Mdc6PbK+MEgaEbYQtVrgZkRMxyKkwlj5fljN1LVy5pdhMcvi", "shelf_results": "ZaksCLVB+i4b9w4bYSGce+oqTB5VnPr+4ptNvWJyVncEdGgA", "expiry_results": "Vy9LTQ==", "bag_results": "ARUDtOrk7kv6q2RrnfNVGfKu9W7+GxaySIL94g==", "amendment_results": "rAKN1w=="}', 'dispatch', 'red cells');
INSERT INTO public.shelf_results VALUES (5, 0, 'Clinic', 'A+', 0, 0, 0, 0, 0.022, 0, 0.11201714285714284, 0.024, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (5, 1, 'Clinic', 'O+', 1, 1, 0, 2.3314565108421053, 0.055, 0.138888, 0.8578328571428572, 0.068, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (5, 2, 'Clinic', 'O-', 0, 0, 0, 0, 0.027347, 0, 0.028243714285714285, 0.027866, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (5, 3, 'General', 'A+', 0, 8, 0, 2.040994839198764, 0.001, 0.001223, 3.919657142857143, 0.001, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (5, 4, 'General', 'O+', 0, 9, 0, 1.4840360126072394, 0.002, 0.000186, 6.064542857142857, 0.002, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (5, 5, 'General', 'O-', 3, 0, 0, 3.067390570841385, 0.017226, 0.557151, 0.9780300000000001, 0.021144, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (5, 6, 'Store', 'A+', 8, 0, 8, 0, 0, 0, 4.031674285714286, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (5, 7, 'Store', 'O+', 14, 0, 10, 0.5778363043406032, 0, 0.004172, 6.922375714285714, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (5, 8, 'Store', 'O-', 0, 0, 0, 0, 0, 0, 1.0062737142857143, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (6, 0, 'Clinic', 'A+', 0, 0, 0, 0, 0, 0, 0.11201714285714284, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (6, 1, 'Clinic', 'O+', 12, 2, 9, 5.828641277105263, 0, 0.714813, 0.8578328571428572, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (6, 2, 'Clinic', 'O-', 0, 1, 0, 35.4061080594418, 0.000511, 0.495396, 0.028243714285714285, 0.000519, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (6, 3, 'General', 'A+', 0, 11, 0, 2.8063679038983, 0, 0, 3.919657142857143, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (6, 4, 'General', 'O+', 2, 14, 0, 2.638286244635092, 0, 0.010105, 6.064542857142857, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (6, 5, 'General', 'O-', 0, 6, 0, 6.13478114168277, 7.6e-05, 3e-06, 0.9780300000000001, 8.7e-05, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (6, 6, 'Store', 'A+', 17, 0, 11, 1.4882154595821941, 0, 0, 4.031674285714286, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (6, 7, 'Store', 'O+', 30, 0, 7, 3.322558749958468, 0, 0.013417, 6.922375714285714, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (6, 8, 'Store', 'O-', 9, 0, 7, 1.9875307996290699, 0, 6.6e-05, 1.0062737142857143, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (8, 0, 'Clinic', 'A+', 0, 1, 0, 8.927205019639851, 0, 0.086238, 0.11201714285714284, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (8, 1, 'Clinic', 'O+', 12, 2, 9, 5.828641277105263, 0, 0.864777, 0.8578328571428572, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (8, 2, 'Clinic', 'O-', 0, 1, 0, 35.4061080594418, 0.000511, 0.495396, 0.028243714285714285, 0.000519, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (8, 3, 'General', 'A+', 0, 11, 0, 2.8063679038983, 0, 0, 3.919657142857143, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (8, 4, 'General', 'O+', 2, 14, 0, 2.638286244635092, 0, 0.010105, 6.064542857142857, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (8, 5, 'General', 'O-', 0, 5, 0, 5.112317618068975, 0.000536, 1e-06, 0.9780300000000001, 0.000623, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (8, 6, 'Store', 'A+', 17, 0, 12, 1.2401795496518284, 0, 0, 4.031674285714286, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (8, 7, 'Store', 'O+', 30, 0, 7, 3.322558749958468, 0, 0.013855, 6.922375714285714, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (8, 8, 'Store', 'O-', 9, 0, 6, 2.9812961994436047, 0, 6.6e-05, 1.0062737142857143, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (9, 0, 'Clinic', 'A+', 0, 1, 0, 8.927205019639851, 0, 0.086238, 0.11201714285714284, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (9, 1, 'Clinic', 'O+', 12, 2, 9, 5.828641277105263, 0, 0.864777, 0.8578328571428572, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (9, 2, 'Clinic', 'O-', 0, 1, 0, 35.4061080594418, 0.000511, 0.495396, 0.028243714285714285, 0.000519, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (9, 3, 'General', 'A+', 0, 11, 0, 2.8063679038983, 0, 0, 3.919657142857143, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (9, 4, 'General', 'O+', 2, 14, 0, 2.638286244635092, 0, 0.010105, 6.064542857142857, 0, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (9, 5, 'General', 'O-', 0, 5, 0, 5.112317618068975, 0.000536, 1e-06, 0.9780300000000001, 0.000623, NULL, NULL, NULL, '2025-04-02');
INSERT INTO public.shelf_results VALUES (9, 6, 'Store', 'A+', 17, 0, 12, 1.2401795496518284, 0, 0, 4.031674285714286, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (9, 7, 'Store', 'O+', 30, 0, 7, 3.322558749958468, 0, 0.013855, 6.922375714285714, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shelf_results VALUES (9, 8, 'Store', 'O-', 9, 0, 6, 2.9812961994436047, 0, 6.6e-05, 1.0062737142857143, 0, NULL, NULL, NULL, '2025-04-03');
INSERT INTO public.shipment_results VALUES (5, 0, 'van-clinic', 'Store', 'Clinic', 'O+', '2025-04-04', 1, 'cover');
INSERT INTO public.shipment_results VALUES (5, 1, 'van-general', 'Store', 'General', 'A+', '2025-04-05', 8, 'cover');
INSERT INTO public.shipment_results VALUES (5, 2, 'van-general', 'Store', 'General', 'O+', '2025-04-04', 9, 'cover');
INSERT INTO public.shipment_results VALUES (6, 0, 'back', 'Clinic', 'General', 'O+', '2025-04-03', 9, 'rescue');
INSERT INTO public.shipment_results VALUES (6, 1, 'van-clinic', 'Store', 'Clinic', 'O+', '2025-04-20', 2, 'cover');
INSERT INTO public.shipment_results VALUES (6, 2, 'van-clinic', 'Store', 'Clinic', 'O-', '2025-04-25', 1, 'cover');
INSERT INTO public.shipment_results VALUES (6, 3, 'van-general', 'Store', 'General', 'A+', '2025-04-22', 11, 'cover');
INSERT INTO public.shipment_results VALUES (6, 4, 'van-general', 'Store', 'General', 'O+', '2025-04-20', 5, 'cover');
INSERT INTO public.shipment_results VALUES (6, 5, 'van-general', 'Store', 'General', 'O-', '2025-04-25', 6, 'cover');
INSERT INTO public.shipment_results VALUES (8, 0, 'back', 'Clinic', 'General', 'O+', '2025-04-03', 9, 'rescue');
INSERT INTO public.shipment_results VALUES (8, 1, 'van-clinic', 'Store', 'Clinic', 'A+', '2025-04-22', 1, 'cover');
INSERT INTO public.shipment_results VALUES (8, 2, 'van-clinic', 'Store', 'Clinic', 'O+', '2025-04-20', 2, 'cover');
INSERT INTO public.shipment_results VALUES (8, 3, 'van-clinic', 'Store', 'Clinic', 'O-', '2025-04-25', 1, 'cover');
INSERT INTO public.shipment_results VALUES (8, 4, 'van-general', 'Store', 'General', 'A+', '2025-04-22', 11, 'cover');
INSERT INTO public.shipment_results VALUES (8, 5, 'van-general', 'Store', 'General', 'O+', '2025-04-20', 5, 'cover');
INSERT INTO public.shipment_results VALUES (8, 6, 'van-general', 'Store', 'General', 'O-', '2025-04-25', 5, 'cover');
INSERT INTO public.shipment_results VALUES (9, 0, 'back', 'Clinic', 'General', 'O+', '2025-04-03', 9, 'rescue');
INSERT INTO public.shipment_results VALUES (9, 1, 'van-clinic', 'Store', 'Clinic', 'A+', '2025-04-22', 1, 'cover');
INSERT INTO public.shipment_results VALUES (9, 2, 'van-clinic', 'Store', 'Clinic', 'O+', '2025-04-20', 2, 'cover');
INSERT INTO public.shipment_results VALUES (9, 3, 'van-clinic', 'Store', 'Clinic', 'O-', '2025-04-25', 1, 'cover');
INSERT INTO public.shipment_results VALUES (9, 4, 'van-general', 'Store', 'General', 'A+', '2025-04-22', 11, 'cover');
INSERT INTO public.shipment_results VALUES (9, 5, 'van-general', 'Store', 'General', 'O+', '2025-04-20', 5, 'cover');
INSERT INTO public.shipment_results VALUES (9, 6, 'van-general', 'Store', 'General', 'O-', '2025-04-25', 5, 'cover');
INSERT INTO public.studies VALUES (1, 2, 2, 'sweep', '2027-01-02 15:58:25', '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', NULL);
INSERT INTO public.studies VALUES (2, 2, 2, 'outages', '2027-01-02 15:58:26', '{"bloodnet": "0.3.0", "python": "3.11.7", "numpy": "2.4.6", "scipy": "1.17.1", "pandas": "3.1.2", "piqp": "0.7.0", "qdldl": "0.1.9.post1"}', NULL);
INSERT INTO public.study_results VALUES (1, 1, 'risk_aversion=0', '{"risk_aversion": 0.0}', 'optimal', NULL, NULL, NULL, NULL, NULL, NULL, 880.2196416289135, 737.3085599682287, 0, 0, 34.969151350044044, 107.94193031064071, 114.38638601075652, 31.236435399040502, 29.214949981480242, 2.0214854175470984, 24.5, 0.05369346219315453, -113.66261607567981, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 6.54297038731238, 0, NULL);
INSERT INTO public.study_results VALUES (1, 2, 'risk_aversion=2', '{"risk_aversion": 2.0}', 'optimal', NULL, NULL, NULL, NULL, NULL, NULL, 1106.116608758699, 724.3364968702142, 0, 223.05945527970027, 56.98612777241857, 101.73452883636577, 111.52972763985014, 30.92702855145539, 28.923542468955965, 2.003486082512376, 24.5, 0.0868788642621848, 112.23435105410567, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, -6.429092710702093, 0, NULL);
INSERT INTO public.study_results VALUES (2, 1, 'close West lab', '{}', 'optimal', NULL, 'West lab', NULL, 'General; Clinic', 'Clinic', NULL, 14953.07193958016, 56.67193957989071, 0, 6.4, 14890.00000000027, 0, 6.4, 8, 7.199999999999701, 0.7999999999999998, 24.5, 17.3000000000003, 13959.189681875567, 17.230598334315147, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, -674.0936500010256, 0, NULL);
INSERT INTO public.study_results VALUES (2, 2, 'close East lab', '{}', 'optimal', NULL, 'East lab', NULL, 'Clinic; General', NULL, NULL, 1367.8856381430608, 1021.2078466463767, 0, 185.66944179257933, 59.973364861397904, 101.03498484270706, 185.66944179257933, 30.46879073679979, 28.88841116176378, 1.5803795750491658, 24.5, 0.0909524001520548, 374.0033804384675, 0.0215507344669031, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 290.44225706546035, 0, NULL);
INSERT INTO public.warnings VALUES (3, 1, '1 hospital is sure to run short because no origin reaches it: "Clinic".', 'sure_to_run_short', '', 'warning');
INSERT INTO public.warnings VALUES (3, 2, '1 hospital is sure to run short because a capacity binds: "General" (link "east" is full at 8).', 'sure_to_run_short', '', 'warning');
INSERT INTO public.warnings VALUES (8, 1, '"red cells" is collected on the same links as "platelets": "collect". Each product is planned as if it had their whole capacity and its own donors. Give each its own links, with a product.', 'shared_collection_links', 'red cells', 'warning');
INSERT INTO public.warnings VALUES (9, 1, '"red cells" is collected on the same links as "platelets": "collect". Each product is planned as if it had their whole capacity and its own donors. Give each its own links, with a product.', 'shared_collection_links', 'red cells', 'warning');
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.amendment_results
    ADD CONSTRAINT pk_amendment_results PRIMARY KEY (run_id, "position");
ALTER TABLE ONLY public.assumption_results
    ADD CONSTRAINT pk_assumption_results PRIMARY KEY (run_id, "position");
ALTER TABLE ONLY public.bag_results
    ADD CONSTRAINT pk_bag_results PRIMARY KEY (run_id, "position");
ALTER TABLE ONLY public.collection_results
    ADD CONSTRAINT pk_collection_results PRIMARY KEY (run_id, "position");
ALTER TABLE ONLY public.demand_history
    ADD CONSTRAINT pk_demand_history PRIMARY KEY (series_id, date);
ALTER TABLE ONLY public.demand_points
    ADD CONSTRAINT pk_demand_points PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.demand_results
    ADD CONSTRAINT pk_demand_results PRIMARY KEY (run_id, point_no);
ALTER TABLE ONLY public.demand_series
    ADD CONSTRAINT pk_demand_series PRIMARY KEY (series_id);
ALTER TABLE ONLY public.dispatch_totals
    ADD CONSTRAINT pk_dispatch_totals PRIMARY KEY (run_id);
ALTER TABLE ONLY public.expiry_results
    ADD CONSTRAINT pk_expiry_results PRIMARY KEY (run_id, "position");
ALTER TABLE ONLY public.facilities
    ADD CONSTRAINT pk_facilities PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.facility_results
    ADD CONSTRAINT pk_facility_results PRIMARY KEY (run_id, facility_no);
ALTER TABLE ONLY public.input_blood_groups
    ADD CONSTRAINT pk_input_blood_groups PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.input_calendar
    ADD CONSTRAINT pk_input_calendar PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.input_components
    ADD CONSTRAINT pk_input_components PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.input_demand
    ADD CONSTRAINT pk_input_demand PRIMARY KEY (inputs_id, point_no);
ALTER TABLE ONLY public.input_firm_orders
    ADD CONSTRAINT pk_input_firm_orders PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.input_forecast
    ADD CONSTRAINT pk_input_forecast PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.input_link_fits
    ADD CONSTRAINT pk_input_link_fits PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.input_maximum_stock
    ADD CONSTRAINT pk_input_maximum_stock PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.input_minimum_stock
    ADD CONSTRAINT pk_input_minimum_stock PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.input_product
    ADD CONSTRAINT pk_input_product PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.input_rounds
    ADD CONSTRAINT pk_input_rounds PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.input_stock
    ADD CONSTRAINT pk_input_stock PRIMARY KEY (inputs_id, "position");
ALTER TABLE ONLY public.inputs
    ADD CONSTRAINT pk_inputs PRIMARY KEY (inputs_id);
ALTER TABLE ONLY public.link_history
    ADD CONSTRAINT pk_link_history PRIMARY KEY (series_id, date);
ALTER TABLE ONLY public.link_results
    ADD CONSTRAINT pk_link_results PRIMARY KEY (run_id, link_no);
ALTER TABLE ONLY public.link_series
    ADD CONSTRAINT pk_link_series PRIMARY KEY (series_id);
ALTER TABLE ONLY public.links
    ADD CONSTRAINT pk_links PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.network_facilities
    ADD CONSTRAINT pk_network_facilities PRIMARY KEY (network_id, facility_no);
ALTER TABLE ONLY public.network_links
    ADD CONSTRAINT pk_network_links PRIMARY KEY (network_id, link_no);
ALTER TABLE ONLY public.networks
    ADD CONSTRAINT pk_networks PRIMARY KEY (network_id);
ALTER TABLE ONLY public.path_results
    ADD CONSTRAINT pk_path_results PRIMARY KEY (run_id, path);
ALTER TABLE ONLY public.path_steps
    ADD CONSTRAINT pk_path_steps PRIMARY KEY (run_id, path, "position");
ALTER TABLE ONLY public.production_results
    ADD CONSTRAINT pk_production_results PRIMARY KEY (run_id, "position");
ALTER TABLE ONLY public.region_blood_groups
    ADD CONSTRAINT pk_region_blood_groups PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_calendar
    ADD CONSTRAINT pk_region_calendar PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_components
    ADD CONSTRAINT pk_region_components PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_demand_forecast
    ADD CONSTRAINT pk_region_demand_forecast PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_distances
    ADD CONSTRAINT pk_region_distances PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_firm_orders
    ADD CONSTRAINT pk_region_firm_orders PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_maximum_stock
    ADD CONSTRAINT pk_region_maximum_stock PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_minimum_stock
    ADD CONSTRAINT pk_region_minimum_stock PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_products
    ADD CONSTRAINT pk_region_products PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_rounds
    ADD CONSTRAINT pk_region_rounds PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_stock
    ADD CONSTRAINT pk_region_stock PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.region_translations
    ADD CONSTRAINT pk_region_translations PRIMARY KEY (region_id, "position");
ALTER TABLE ONLY public.regions
    ADD CONSTRAINT pk_regions PRIMARY KEY (region_id);
ALTER TABLE ONLY public.replay_by_day
    ADD CONSTRAINT pk_replay_by_day PRIMARY KEY (study_id, "position");
ALTER TABLE ONLY public.replay_by_facility
    ADD CONSTRAINT pk_replay_by_facility PRIMARY KEY (study_id, "position");
ALTER TABLE ONLY public.replay_by_group
    ADD CONSTRAINT pk_replay_by_group PRIMARY KEY (study_id, "position");
ALTER TABLE ONLY public.replay_totals
    ADD CONSTRAINT pk_replay_totals PRIMARY KEY (study_id, "position");
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT pk_runs PRIMARY KEY (run_id);
ALTER TABLE ONLY public.shelf_results
    ADD CONSTRAINT pk_shelf_results PRIMARY KEY (run_id, "position");
ALTER TABLE ONLY public.shipment_results
    ADD CONSTRAINT pk_shipment_results PRIMARY KEY (run_id, "position");
ALTER TABLE ONLY public.studies
    ADD CONSTRAINT pk_studies PRIMARY KEY (study_id);
ALTER TABLE ONLY public.study_results
    ADD CONSTRAINT pk_study_results PRIMARY KEY (study_id, "position");
ALTER TABLE ONLY public.warnings
    ADD CONSTRAINT pk_warnings PRIMARY KEY (run_id, "position");
ALTER TABLE ONLY public.demand_points
    ADD CONSTRAINT uq_demand_points_region_id_facility UNIQUE (region_id, facility);
ALTER TABLE ONLY public.demand_series
    ADD CONSTRAINT uq_demand_series_region_id_facility_product_blood_group UNIQUE (region_id, facility, product, blood_group);
ALTER TABLE ONLY public.facilities
    ADD CONSTRAINT uq_facilities_region_id_facility UNIQUE (region_id, facility);
ALTER TABLE ONLY public.input_demand
    ADD CONSTRAINT uq_input_demand_facility_inputs_id UNIQUE (facility, inputs_id);
ALTER TABLE ONLY public.link_series
    ADD CONSTRAINT uq_link_series_region_id_link UNIQUE (region_id, link);
ALTER TABLE ONLY public.links
    ADD CONSTRAINT uq_links_region_id_link UNIQUE (region_id, link);
ALTER TABLE ONLY public.network_facilities
    ADD CONSTRAINT uq_network_facilities_facility_network_id UNIQUE (facility, network_id);
ALTER TABLE ONLY public.network_links
    ADD CONSTRAINT uq_network_links_link_network_id UNIQUE (link, network_id);
ALTER TABLE ONLY public.regions
    ADD CONSTRAINT uq_regions_name UNIQUE (name);
CREATE INDEX ix_demand_results_facility ON public.demand_results USING btree (facility);
CREATE INDEX ix_inputs_digest ON public.inputs USING btree (digest);
CREATE INDEX ix_inputs_network_id ON public.inputs USING btree (network_id);
CREATE INDEX ix_links_region_id_from_facility ON public.links USING btree (region_id, from_facility);
CREATE INDEX ix_links_region_id_to_facility ON public.links USING btree (region_id, to_facility);
CREATE INDEX ix_networks_digest ON public.networks USING btree (digest);
CREATE INDEX ix_runs_inputs_id ON public.runs USING btree (inputs_id);
CREATE INDEX ix_runs_region_id_purpose_status_run_id ON public.runs USING btree (region_id, purpose, status, run_id);
CREATE INDEX ix_studies_region_id_kind ON public.studies USING btree (region_id, kind);
ALTER TABLE ONLY public.amendment_results
    ADD CONSTRAINT fk_amendment_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.assumption_results
    ADD CONSTRAINT fk_assumption_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.bag_results
    ADD CONSTRAINT fk_bag_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.collection_results
    ADD CONSTRAINT fk_collection_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.demand_history
    ADD CONSTRAINT fk_demand_history_series_id FOREIGN KEY (series_id) REFERENCES public.demand_series(series_id);
ALTER TABLE ONLY public.demand_points
    ADD CONSTRAINT fk_demand_points_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.demand_points
    ADD CONSTRAINT fk_demand_points_region_id_facility FOREIGN KEY (region_id, facility) REFERENCES public.facilities(region_id, facility);
ALTER TABLE ONLY public.demand_results
    ADD CONSTRAINT fk_demand_results_inputs_id_facility FOREIGN KEY (inputs_id, facility) REFERENCES public.input_demand(inputs_id, facility);
ALTER TABLE ONLY public.demand_results
    ADD CONSTRAINT fk_demand_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.demand_series
    ADD CONSTRAINT fk_demand_series_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.dispatch_totals
    ADD CONSTRAINT fk_dispatch_totals_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.expiry_results
    ADD CONSTRAINT fk_expiry_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.facilities
    ADD CONSTRAINT fk_facilities_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.facility_results
    ADD CONSTRAINT fk_facility_results_network_id_facility_no FOREIGN KEY (network_id, facility_no) REFERENCES public.network_facilities(network_id, facility_no);
ALTER TABLE ONLY public.facility_results
    ADD CONSTRAINT fk_facility_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.input_blood_groups
    ADD CONSTRAINT fk_input_blood_groups_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_calendar
    ADD CONSTRAINT fk_input_calendar_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_components
    ADD CONSTRAINT fk_input_components_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_demand
    ADD CONSTRAINT fk_input_demand_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_demand
    ADD CONSTRAINT fk_input_demand_network_id_facility FOREIGN KEY (network_id, facility) REFERENCES public.network_facilities(network_id, facility);
ALTER TABLE ONLY public.input_firm_orders
    ADD CONSTRAINT fk_input_firm_orders_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_forecast
    ADD CONSTRAINT fk_input_forecast_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_link_fits
    ADD CONSTRAINT fk_input_link_fits_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_link_fits
    ADD CONSTRAINT fk_input_link_fits_network_id_link FOREIGN KEY (network_id, link) REFERENCES public.network_links(network_id, link);
ALTER TABLE ONLY public.input_maximum_stock
    ADD CONSTRAINT fk_input_maximum_stock_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_minimum_stock
    ADD CONSTRAINT fk_input_minimum_stock_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_product
    ADD CONSTRAINT fk_input_product_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_rounds
    ADD CONSTRAINT fk_input_rounds_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.input_stock
    ADD CONSTRAINT fk_input_stock_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.inputs
    ADD CONSTRAINT fk_inputs_network_id FOREIGN KEY (network_id) REFERENCES public.networks(network_id);
ALTER TABLE ONLY public.link_history
    ADD CONSTRAINT fk_link_history_series_id FOREIGN KEY (series_id) REFERENCES public.link_series(series_id);
ALTER TABLE ONLY public.link_results
    ADD CONSTRAINT fk_link_results_network_id_link_no FOREIGN KEY (network_id, link_no) REFERENCES public.network_links(network_id, link_no);
ALTER TABLE ONLY public.link_results
    ADD CONSTRAINT fk_link_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.link_series
    ADD CONSTRAINT fk_link_series_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.links
    ADD CONSTRAINT fk_links_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.links
    ADD CONSTRAINT fk_links_region_id_from_facility FOREIGN KEY (region_id, from_facility) REFERENCES public.facilities(region_id, facility);
ALTER TABLE ONLY public.links
    ADD CONSTRAINT fk_links_region_id_to_facility FOREIGN KEY (region_id, to_facility) REFERENCES public.facilities(region_id, facility);
ALTER TABLE ONLY public.network_facilities
    ADD CONSTRAINT fk_network_facilities_network_id FOREIGN KEY (network_id) REFERENCES public.networks(network_id);
ALTER TABLE ONLY public.network_links
    ADD CONSTRAINT fk_network_links_network_id FOREIGN KEY (network_id) REFERENCES public.networks(network_id);
ALTER TABLE ONLY public.network_links
    ADD CONSTRAINT fk_network_links_network_id_from_facility FOREIGN KEY (network_id, from_facility) REFERENCES public.network_facilities(network_id, facility);
ALTER TABLE ONLY public.network_links
    ADD CONSTRAINT fk_network_links_network_id_to_facility FOREIGN KEY (network_id, to_facility) REFERENCES public.network_facilities(network_id, facility);
ALTER TABLE ONLY public.path_results
    ADD CONSTRAINT fk_path_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.path_results
    ADD CONSTRAINT fk_path_results_run_id_point_no FOREIGN KEY (run_id, point_no) REFERENCES public.demand_results(run_id, point_no);
ALTER TABLE ONLY public.path_steps
    ADD CONSTRAINT fk_path_steps_run_id_link_no FOREIGN KEY (run_id, link_no) REFERENCES public.link_results(run_id, link_no);
ALTER TABLE ONLY public.path_steps
    ADD CONSTRAINT fk_path_steps_run_id_path FOREIGN KEY (run_id, path) REFERENCES public.path_results(run_id, path);
ALTER TABLE ONLY public.production_results
    ADD CONSTRAINT fk_production_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.region_blood_groups
    ADD CONSTRAINT fk_region_blood_groups_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_calendar
    ADD CONSTRAINT fk_region_calendar_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_components
    ADD CONSTRAINT fk_region_components_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_demand_forecast
    ADD CONSTRAINT fk_region_demand_forecast_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_distances
    ADD CONSTRAINT fk_region_distances_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_firm_orders
    ADD CONSTRAINT fk_region_firm_orders_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_maximum_stock
    ADD CONSTRAINT fk_region_maximum_stock_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_minimum_stock
    ADD CONSTRAINT fk_region_minimum_stock_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_products
    ADD CONSTRAINT fk_region_products_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_rounds
    ADD CONSTRAINT fk_region_rounds_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_stock
    ADD CONSTRAINT fk_region_stock_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.region_translations
    ADD CONSTRAINT fk_region_translations_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.replay_by_day
    ADD CONSTRAINT fk_replay_by_day_study_id FOREIGN KEY (study_id) REFERENCES public.studies(study_id);
ALTER TABLE ONLY public.replay_by_facility
    ADD CONSTRAINT fk_replay_by_facility_study_id FOREIGN KEY (study_id) REFERENCES public.studies(study_id);
ALTER TABLE ONLY public.replay_by_group
    ADD CONSTRAINT fk_replay_by_group_study_id FOREIGN KEY (study_id) REFERENCES public.studies(study_id);
ALTER TABLE ONLY public.replay_totals
    ADD CONSTRAINT fk_replay_totals_study_id FOREIGN KEY (study_id) REFERENCES public.studies(study_id);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT fk_runs_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT fk_runs_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.shelf_results
    ADD CONSTRAINT fk_shelf_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.shipment_results
    ADD CONSTRAINT fk_shipment_results_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
ALTER TABLE ONLY public.studies
    ADD CONSTRAINT fk_studies_inputs_id FOREIGN KEY (inputs_id) REFERENCES public.inputs(inputs_id);
ALTER TABLE ONLY public.studies
    ADD CONSTRAINT fk_studies_region_id FOREIGN KEY (region_id) REFERENCES public.regions(region_id);
ALTER TABLE ONLY public.study_results
    ADD CONSTRAINT fk_study_results_study_id FOREIGN KEY (study_id) REFERENCES public.studies(study_id);
ALTER TABLE ONLY public.warnings
    ADD CONSTRAINT fk_warnings_run_id FOREIGN KEY (run_id) REFERENCES public.runs(run_id);
